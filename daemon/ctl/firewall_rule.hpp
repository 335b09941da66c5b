#pragma once

#include "platform/udp.hpp"

namespace mlstc::ctl {

/// What this host's firewall must allow on the device, with the exact rule.
std::string firewall_rule(const platform::UdpOptions& options, const std::string& device);

}  // namespace mlstc::ctl
