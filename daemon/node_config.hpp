#pragma once

#include "daemon/host_reader.hpp"
#include "protocol/config.hpp"

namespace mlstc::service {

/// The protocol's settings, from the operator's and from what the host turns out to be.
protocol::Config node_config(const Options& options, const Host& host);
/// Why that has the routing that it has.
std::string routing_reason(const Options& options, const Host& host);
/// What these options need to know of the radio.
platform::Extras extras_for(const Options& options);

}  // namespace mlstc::service
