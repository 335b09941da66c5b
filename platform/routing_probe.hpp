#pragma once

#include <optional>
#include <string_view>

#include "radio/air/settings.hpp"

namespace mlstc::platform {

struct RoutingProtocol {
    std::string_view name;
    radio::Routing routing;

    bool operator==(const RoutingProtocol&) const = default;
};

/// The mesh routing protocol that runs in this network namespace, if it is one that we know.
/// `forwards` says that the radio is in 802.11s with forwarding, which hides any protocol above it.
std::optional<RoutingProtocol> find_routing_protocol(bool forwards);

}  // namespace mlstc::platform
