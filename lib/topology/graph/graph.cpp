#include "topology/graph/graph.hpp"

#include <numeric>
#include <utility>

namespace mlstc::topology {

Pieces::Pieces(Index size, std::span<const Link> links)
    : parent_(size), size_(size, 1), count_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
    for (const Link& link : links) join(link.a, link.b);
}

Index Pieces::find(Index node) {
    while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
    return node;
}

bool Pieces::join(Index u, Index v) {
    u = find(u);
    v = find(v);
    if (u == v) return false;
    if (size_[u] < size_[v]) std::swap(u, v);
    parent_[v] = u;
    size_[u] += size_[v];
    --count_;
    return true;
}

Graph::Graph(Index size, std::span<const Link> links)
    : size_(size), words_((size + word_bits - 1) / word_bits), bits_(std::size_t{size} * words_) {
    for (const Link& link : links) set(link.a, link.b, true);
}

void Graph::set(Index u, Index v, bool linked) {
    if (has(u, v) == linked) return;
    bits_[std::size_t{u} * words_ + v / word_bits] ^= bit_of(v);
    bits_[std::size_t{v} * words_ + u / word_bits] ^= bit_of(u);
}

std::vector<Link> Graph::links() const {
    std::vector<Link> result;
    for (Index u = 0; u < size_; ++u) {
        for_each_neighbour(u, [&](Index v) {
            if (u < v) result.emplace_back(u, v);
        });
    }
    return result;
}

void Layers::search(std::span<const Index> sources) {
    const Index words = graph_.words();
    order_.assign(sources.begin(), sources.end());
    hops_.assign(graph_.size(), no_node);
    seen_.assign(words, 0);
    for (const Index source : sources) {
        hops_[source] = 0;
        seen_[source / word_bits] |= bit_of(source);
    }
    layers_ = seen_;
    for (Index hops = 1, first = 0; first < order_.size(); ++hops) {
        layers_.resize(layers_.size() + words);
        Word* layer = &layers_[std::size_t{hops} * words];
        for (; first < order_.size(); ++first) {
            const Word* row = graph_.row(order_[first]);
            for (Index w = 0; w < words; ++w) layer[w] |= row[w];
        }
        for (Index w = 0; w < words; ++w) {
            layer[w] &= ~seen_[w];
            seen_[w] |= layer[w];
            for_each_bit(layer[w], w, [&](Index node) {
                hops_[node] = hops;
                order_.push_back(node);
            });
        }
    }
}

}  // namespace mlstc::topology
