#pragma once

#include "tools/simulate/timeline.hpp"

namespace mlstc::sim {

/// An SVG of the load, the share that is delivered and the power, over time.
std::string draw_timeline(const std::vector<Moment>& moments);

}  // namespace mlstc::sim
