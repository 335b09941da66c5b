#pragma once

#include "topology/graph/graph.hpp"

namespace mlstc::topology {

/// Each node's load when a pair's unit is split evenly over up to this many paths that share no
/// node: the shortest, then the shortest that avoids its relays, and so on (the paper's 6.1).
std::vector<double> multipath_load(const Graph& graph, Index max_paths);

}  // namespace mlstc::topology
