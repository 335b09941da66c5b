#pragma once

#include "platform/radio.hpp"
#include "protocol/node.hpp"

namespace mlstc::service {

/// In Prometheus's text format.
std::string format_metrics(const protocol::Node& node, const platform::RadioState& radio);

}  // namespace mlstc::service
