#pragma once

#include "protocol/link_policy.hpp"
#include "radio/air/settings.hpp"
#include "radio/energy.hpp"
#include "radio/model.hpp"
#include "topology/planner.hpp"

namespace mlstc::protocol {

struct Config {
    std::string name;
    std::uint8_t priority = 0;
    Station station = 0;
    radio::PowerRange limits;
    radio::Model model;
    topology::PlanOptions planner;
    radio::Objective objective;
    topology::Role role;
    const LinkPolicy* policy = &one_hop_links;
    /// No datagram passes until each end has heard the other's 802.11 beacon.
    bool peering = false;
    /// Whether to use the neighbours' signal, where the radio reports any.
    bool measure = true;
    /// In MHz. What was measured on another channel does not hold.
    std::uint32_t frequency = 0;
    radio::AirSettings air;

    bool operator==(const Config&) const = default;
};

}  // namespace mlstc::protocol
