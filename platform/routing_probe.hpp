#pragma once

#include <chrono>
#include <optional>
#include <string_view>

#include "radio/air/settings.hpp"

namespace mlstc::platform {

struct RoutingProtocol {
    std::string_view name;
    radio::Routing routing;
    /// Of batman-adv IV, which scores a link by its last 64 originator messages. Otherwise 0.
    std::chrono::milliseconds originator_interval{};

    bool operator==(const RoutingProtocol&) const = default;
};

/// The mesh routing protocol that runs in this network namespace, if it is one that we know.
/// `forwards` says that the radio is in 802.11s with forwarding, which hides any protocol above it.
std::optional<RoutingProtocol> find_routing_protocol(bool forwards);

}  // namespace mlstc::platform
