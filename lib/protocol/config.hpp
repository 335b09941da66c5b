#pragma once

#include "protocol/link_policy.hpp"
#include "radio/air/settings.hpp"
#include "radio/energy.hpp"
#include "radio/model.hpp"
#include "topology/planner.hpp"

namespace mlstc::protocol {

/// How the mesh's routing copes when a lower power takes a link away.
enum class Forwarding {
    unknown,
    /// 802.11s with forwarding. It takes any peer whose broadcast arrives as a next hop, so a link
    /// that works one way, or badly, loses packets for as long as it lasts.
    hwmp,
    /// batman-adv, Babel and OLSR count lost hellos both ways, but take many seconds over it.
    by_hellos,
};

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
    radio::RadioTraits traits;
    Forwarding forwarding = Forwarding::unknown;
    /// Of batman-adv IV, whose pace follows from it. 0 under any other routing.
    Duration originator_interval{};
    /// The host ends the peerings of Node::out_of_reach().
    bool ends_peerings = false;
    /// The host drops the routing protocol's hellos from Node::links_to_leave().
    bool drops_hellos = false;
    /// The most that a station which announces no power may be sending with.
    Dbm legal_limit = radio::PowerRange().max;
    Wires wires;
    /// The driver is slow to change the power. So the node gives power back in steps this many
    /// times as large, and searches for a lost member this many times more rarely.
    int change_spacing = 1;
    /// After this the host ends a search, with the best plan so far.
    Duration search_limit = default_search_limit;
    /// The node raises its power for heavy traffic, reports its load, and as leader plans for it.
    bool follows_traffic = true;
    /// Only the simulator turns this off, to show what it does. Floors and plans then stay as high
    /// as any fault has made them.
    bool recovers = true;

    /// Only the choice of powers can keep the routing off one-way links.
    bool needs_two_way_links() const { return forwarding == Forwarding::hwmp && !ends_peerings; }
    bool operator==(const Config&) const = default;
};

}  // namespace mlstc::protocol
