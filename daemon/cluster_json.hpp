// Reads back the control socket's view of a cluster, for mlstcctl and mlstc.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "radio/radio_network.hpp"

namespace mlstc::service {

/// The network that the members' cards describe, much as the leader sees it. Throws a JSON
/// exception, or an Error, if that is not what the answer holds.
radio::RadioNetwork network_of(const nlohmann::json& cluster);
/// What the plan saves and costs, in three lines. A leader that is older than the airtime model
/// gives only the paper's measure.
std::string describe_plan(const nlohmann::json& plan);

}  // namespace mlstc::service
