#pragma once

#include "tools/formats/demand.hpp"
#include "tools/plan/problem.hpp"

namespace mlstc::tools {

/// The file's flows between the problem's nodes. The others are named in its warnings. Throws an
/// Error if no flow is left.
radio::Demand match_demand(const formats::DemandFile& file, Problem& problem);

}  // namespace mlstc::tools
