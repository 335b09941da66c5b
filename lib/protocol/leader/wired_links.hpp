#pragma once

#include "protocol/leader/planning.hpp"
#include "topology/graph/graph.hpp"

namespace mlstc::protocol {

/// The pairs that reach each other at any power, by their places in the request, in rising order.
/// Some cards name their cables. And where datagrams pass between groups whose radios do not hear
/// each other at all, a cable joins them, or a station that is no member.
std::vector<topology::Link> wired_links(const PlanRequest& request);

}  // namespace mlstc::protocol
