// What the control socket says of the traffic.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "protocol/node.hpp"

namespace mlstc::service {

/// The status's `traffic`.
nlohmann::json traffic_json(const protocol::Config& config, const protocol::Status& status);
/// A member's `traffic`: what its last load report says.
nlohmann::json traffic_json(const protocol::Member& member);
/// The answer to the `demand` command, as text.
std::string demand_json(const protocol::Node& node);

}  // namespace mlstc::service
