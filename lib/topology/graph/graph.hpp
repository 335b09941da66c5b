#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <span>
#include <vector>

namespace mlstc::topology {

/// A node's place in its network. Nodes are in id order, so the lower index wins a tie.
using Index = std::uint32_t;
constexpr Index no_node = ~Index{0};

/// An unordered pair of nodes, kept with a < b.
struct Link {
    Link(Index u, Index v) : a(u < v ? u : v), b(u < v ? v : u) {}
    auto operator<=>(const Link&) const = default;

    Index a;
    Index b;
};

/// Which nodes are joined so far (union-find).
class Pieces {
public:
    explicit Pieces(Index size, std::span<const Link> links = {});

    Index find(Index node);
    /// False if the two were one piece already.
    bool join(Index u, Index v);
    Index count() const { return count_; }
    Index size_of(Index node) { return size_[find(node)]; }

private:
    std::vector<Index> parent_;
    std::vector<Index> size_;
    Index count_;
};

using Word = std::uint64_t;
constexpr Index word_bits = 64;

constexpr Word bit_of(Index node) {
    return Word{1} << (node % word_bits);
}

/// Calls visit(node) for each bit set in the word at this offset of a set of nodes.
template <typename Visit>
void for_each_bit(Word word, Index offset, Visit visit) {
    for (; word != 0; word &= word - 1) {
        visit(offset * word_bits + static_cast<Index>(std::countr_zero(word)));
    }
}

/// An undirected graph as a matrix of bits, so that dense graphs cost no more than sparse ones.
class Graph {
public:
    explicit Graph(Index size, std::span<const Link> links = {});

    Index size() const { return size_; }
    Index words() const { return words_; }
    const Word* row(Index u) const { return &bits_[std::size_t{u} * words_]; }
    bool has(Index u, Index v) const { return (row(u)[v / word_bits] & bit_of(v)) != 0; }
    void set(Index u, Index v, bool linked);
    std::vector<Link> links() const;

    template <typename Visit>
    void for_each_neighbour(Index u, Visit visit) const {
        for (Index w = 0; w < words_; ++w) for_each_bit(row(u)[w], w, visit);
    }

private:
    Index size_;
    Index words_;
    std::vector<Word> bits_;
};

/// A breadth-first search whose buffers serve again for the next source.
class Layers {
public:
    explicit Layers(const Graph& graph) : graph_(graph) {}

    void search(std::span<const Index> sources);
    void search(Index source) { search({&source, 1}); }
    /// The nodes reached, nearest first.
    const std::vector<Index>& order() const { return order_; }
    /// no_node where the node was not reached.
    Index hops(Index node) const { return hops_[node]; }

    /// Visits the neighbours of a reached node that are one hop farther from the source.
    template <typename Visit>
    void for_each_next(Index node, Visit visit) const {
        const Word* layer = &layers_[std::size_t{hops_[node] + 1} * graph_.words()];
        const Word* row = graph_.row(node);
        for (Index w = 0; w < graph_.words(); ++w) for_each_bit(row[w] & layer[w], w, visit);
    }

private:
    const Graph& graph_;
    std::vector<Index> order_;
    std::vector<Index> hops_;
    std::vector<Word> layers_;
    std::vector<Word> seen_;
};

}  // namespace mlstc::topology
