// Fixed routes, as a routing protocol would choose them once it has settled.
#pragma once

#include <cstddef>
#include <vector>

#include "scenario.hpp"

namespace judge {

/// Element [a][b] is the neighbour to which a hands a packet for b, on the cheapest path by the
/// scenario's routing metric. Where there is no path it is b itself, so a tries to send directly.
std::vector<std::vector<std::size_t>> next_hops(const Scenario& scenario);

}  // namespace judge
