#pragma once

#include <vector>

#include "topology/graph/network.hpp"

namespace mlstc::topology {

/// The traffic that each node sends, own and relayed, when each ordered pair's one unit is split
/// evenly over its shortest paths.
std::vector<double> even_load(const Graph& graph);

/// The same when a node is charged in full for each pair that has any shortest path through it.
/// No choice among shortest paths loads a node more.
std::vector<double> worst_load(const Graph& graph);

/// As those, for the network's own traffic. In a piece with gateways, that is one unit each way
/// between every other node and its nearest gateways.
std::vector<double> even_load(const Network& network, const Graph& graph);
std::vector<double> worst_load(const Network& network, const Graph& graph);

std::vector<double> worst_load(const Graph& graph, std::span<const Index> gateways);

std::vector<Index> gateways_of(const Network& network);

/// Sets the worst-case load of each node that a search from the gateways has reached.
/// `behind` is room to work in.
void worst_gateway_load(const Graph& graph, const Layers& layers, std::vector<Word>& behind,
                        std::vector<double>& load);

}  // namespace mlstc::topology
