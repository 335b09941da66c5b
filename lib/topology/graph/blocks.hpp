#pragma once

#include "topology/graph/graph.hpp"

namespace mlstc::topology {

/// A graph's biconnected blocks. A subgraph with as many pieces and blocks as its graph survives
/// the loss of any one node just as well.
class Blocks {
public:
    explicit Blocks(const Graph& graph);

    Index pieces() const { return pieces_; }
    Index count() const { return count_; }
    /// Whether no other node's loss parts these two.
    bool share_one(Index u, Index v) const;

private:
    Index pieces_ = 0;
    Index count_ = 0;
    std::vector<Index> parent_;  ///< In a depth-first search.
    std::vector<Index> block_;   ///< Of the link to the parent, named by its first node below.
};

}  // namespace mlstc::topology
