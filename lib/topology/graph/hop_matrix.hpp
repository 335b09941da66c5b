#pragma once

#include <cstdint>
#include <vector>

#include "topology/graph/graph.hpp"

namespace mlstc::topology {

/// The fewest hops between every two nodes.
class HopMatrix {
public:
    explicit HopMatrix(const Graph& graph);

    /// The ordered pairs that have any shortest path on which this node transmits.
    std::uint32_t pairs_through(Index node) const;

private:
    using Hops = std::uint16_t;
    /// Larger than any real count, yet two of them add up without overflow.
    static constexpr Hops apart = 0x7fff;

    const Hops* row(Index u) const { return &hops_[std::size_t{u} * size_]; }

    Index size_;
    std::vector<Hops> hops_;
};

}  // namespace mlstc::topology
