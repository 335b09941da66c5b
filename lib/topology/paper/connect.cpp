#include "topology/paper/connect.hpp"

#include <algorithm>
#include <numeric>

#include "topology/graph/blocks.hpp"

namespace mlstc::topology {

ConnectivityCheck::ConnectivityCheck(const LevelTable& table, int redundancy)
    : redundant_(redundancy > 1) {
    const Blocks full(Assignment(table, table.tops()).graph(Grade::solid));
    pieces_ = full.pieces();
    blocks_ = full.count();
}

bool ConnectivityCheck::holds(const Assignment& assignment) const {
    const Blocks blocks(assignment.graph(Grade::solid));
    return blocks.pieces() == pieces_ && (!redundant_ || blocks.count() == blocks_);
}

bool ConnectivityCheck::joined(const Graph& graph, Index from, Index to) {
    seen_.assign(graph.words(), 0);
    queue_.assign(1, from);
    for (std::size_t i = 0; i < queue_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
        if (graph.has(queue_[i], to)) return true;
        work_ += 4 + graph.words();
        for (Index w = 0; w < graph.words(); ++w) {
            const Word fresh = graph.row(queue_[i])[w] & ~seen_[w];
            seen_[w] |= fresh;
            for_each_bit(fresh, w, [&](Index next) { queue_.push_back(next); });
        }
    }
    return false;
}

bool ConnectivityCheck::still_holds(const Assignment& assignment) {
    const Graph& graph = assignment.graph(Grade::solid);
    bool lost = false;
    for (const auto& [a, b] : assignment.toggled(Grade::solid)) {
        if (graph.has(a, b)) continue;
        if (!joined(graph, a, b)) return false;
        lost = true;
    }
    if (!lost || !redundant_) return true;
    work_ += std::uint64_t{graph.size()} * (40 + 3 * graph.words());
    return holds(assignment);
}

Steps make_connected(const LevelTable& table, ConnectivityCheck& connectivity,
                     const Steps& minimums, const std::vector<Index>& rank) {
    if (connectivity.holds(Assignment(table, minimums))) return minimums;
    Levels commons;
    for (Index u = 0; u < table.size(); ++u) {
        commons.insert(commons.end(), table.levels(u).begin(), table.levels(u).end());
    }
    std::ranges::sort(commons);
    commons.erase(std::unique(commons.begin(), commons.end()), commons.end());
    const auto raised_to = [&](double common) {
        Steps steps = minimums;
        for (Index u = 0; u < table.size(); ++u) {
            steps[u] = std::max(steps[u], table.step_at(u, common));
        }
        return Assignment(table, steps);
    };
    Assignment assignment = raised_to(*std::ranges::partition_point(
        commons, [&](double common) { return !connectivity.holds(raised_to(common)); }));

    std::vector<Index> turns(table.size());
    std::iota(turns.begin(), turns.end(), 0);
    if (!rank.empty()) std::ranges::sort(turns, {}, [&](Index u) { return rank[u]; });
    for (const Index u : turns) {
        for (Step low = minimums[u]; low < assignment.steps()[u];) {
            const auto middle = static_cast<Step>((low + assignment.steps()[u]) / 2);
            assignment.set(u, middle);
            if (connectivity.still_holds(assignment)) {
                assignment.keep();
            } else {
                assignment.undo();
                low = static_cast<Step>(middle + 1);
            }
        }
    }
    return assignment.steps();
}

}  // namespace mlstc::topology
