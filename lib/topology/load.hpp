#pragma once

#include <vector>

#include "topology/graph.hpp"

namespace mlstc::topology {

/// The traffic that each node sends, own and relayed, when each ordered pair's one unit is split
/// evenly over its shortest paths.
std::vector<double> even_load(const Graph& graph);

/// The same when a node is charged in full for each pair that has any shortest path through it.
/// No choice among shortest paths loads a node more.
std::vector<double> worst_load(const Graph& graph);

}  // namespace mlstc::topology
