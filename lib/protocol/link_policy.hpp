// All that the protocol does differently on one-hop and on flooded links.
#pragma once

#include <string_view>

#include "protocol/timings.hpp"

namespace mlstc::protocol {

struct LinkPolicy {
    std::string_view name;
    /// A datagram may have come by way of other nodes, so only the radio's own list of stations
    /// shows who is a neighbour.
    bool radio_proves_links;
    /// New entries are passed on, since multicast stops at the neighbours.
    bool relay_entries;
    /// Hellos go by unicast over each watched link, and only unicast shows that a link works.
    /// Multicast hellos serve only to find other nodes, and are rare.
    bool unicast_hellos;
    /// Every member that is heard gets a handshake. Where all hear all, that would cost too much.
    bool verify_members;
    /// A node lowers only while one plan covers all members, since any radio may be a relay.
    bool needs_whole_plan;

    Duration hello_interval;
    /// The silence after which a planned link is checked, during a search for a lost member.
    Duration search_silence;
    Duration startup_time;
    Rate challenge_rate;
    /// Handshakes under way with peers that have not addressed this node.
    std::size_t max_unasked_handshakes;
    /// The most that Packet.steady says. It must cover the gap between multicast hellos.
    std::uint32_t max_steady;
};

/// Multicast reaches only the sender's neighbours, as in IBSS, or 802.11s without forwarding.
inline constexpr LinkPolicy one_hop_links{
    .name = "one-hop",
    .radio_proves_links = false,
    .relay_entries = true,
    .unicast_hellos = false,
    .verify_members = true,
    .needs_whole_plan = false,
    .hello_interval = one_hop_hello_interval,
    .search_silence = silence_before_check(one_hop_hello_interval),
    .startup_time = one_hop_startup_time,
    .challenge_rate = one_hop_challenge_rate,
    .max_unasked_handshakes = SIZE_MAX,
    .max_steady = 127,  // One byte on the wire.
};

/// Every node repeats multicast and routes unicast, as in 802.11s with forwarding, or on bat0.
inline constexpr LinkPolicy flooded_links{
    .name = "flooded",
    .radio_proves_links = true,
    .relay_entries = false,
    .unicast_hellos = true,
    .verify_members = false,
    .needs_whole_plan = true,
    .hello_interval = flooded_hello_interval,
    .search_silence = flooded_search_silence,
    .startup_time = flooded_startup_time,
    .challenge_rate = flooded_challenge_rate,
    .max_unasked_handshakes = max_flooded_handshakes,
    .max_steady = 16383,  // Two bytes.
};

}  // namespace mlstc::protocol
