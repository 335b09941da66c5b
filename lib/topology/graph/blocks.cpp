// Hopcroft and Tarjan's method, on the matrix of bits and with no recursion.
#include "topology/graph/blocks.hpp"

#include <algorithm>

namespace mlstc::topology {

Blocks::Blocks(const Graph& graph) : parent_(graph.size(), no_node), block_(graph.size(), no_node) {
    std::vector<Word> seen(graph.words());
    std::vector<Index> order;
    std::vector<Index> time(graph.size(), no_node);
    order.reserve(graph.size());
    const auto unseen_neighbour = [&](Index u) {
        for (Index w = 0; w < graph.words(); ++w) {
            const Word fresh = graph.row(u)[w] & ~seen[w];
            if (fresh != 0) return w * word_bits + static_cast<Index>(std::countr_zero(fresh));
        }
        return no_node;
    };
    for (Index root = 0; root < graph.size(); ++root) {
        if (time[root] != no_node) continue;
        ++pieces_;
        for (Index at = root; at != no_node;) {
            if (time[at] == no_node) {
                time[at] = static_cast<Index>(order.size());
                order.push_back(at);
                seen[at / word_bits] |= bit_of(at);
            }
            const Index next = unseen_neighbour(at);
            if (next != no_node) parent_[next] = at;
            at = next != no_node ? next : parent_[at];
        }
    }
    std::vector<Index> low = time;
    for (auto u = order.rbegin(); u != order.rend(); ++u) {
        graph.for_each_neighbour(*u, [&](Index v) { low[*u] = std::min(low[*u], time[v]); });
        if (parent_[*u] != no_node) low[parent_[*u]] = std::min(low[parent_[*u]], low[*u]);
    }
    for (const Index u : order) {
        if (parent_[u] == no_node) continue;
        const bool starts = low[u] >= time[parent_[u]];
        block_[u] = starts ? u : block_[parent_[u]];
        count_ += starts ? 1 : 0;
    }
}

bool Blocks::share_one(Index u, Index v) const {
    const auto holds = [&](Index block, Index node) {
        return block != no_node && (block_[node] == block || parent_[block] == node);
    };
    return holds(block_[u], v) || holds(block_[v], u);
}

}  // namespace mlstc::topology
