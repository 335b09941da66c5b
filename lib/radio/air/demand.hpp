// The traffic that a mesh is known to carry.
#pragma once

#include <vector>

#include "topology/graph/graph.hpp"

namespace mlstc::radio {

/// For a flow's destination: it is spread over all other nodes, or goes to the nearest gateway.
constexpr topology::Index anywhere = topology::no_node - 1;

struct Flow {
    topology::Index from = 0;
    topology::Index to = 0;
    double mbps = 0;
};

using Demand = std::vector<Flow>;

inline double total_mbps(const Demand& demand) {
    double total = 0;
    for (const Flow& flow : demand) total += flow.mbps;
    return total;
}

/// A plan for a demand keeps this share of its traffic for the pairs that are silent now. It is
/// spread as all traffic is when no demand is known.
constexpr double silent_share = 0.15;

}  // namespace mlstc::radio
