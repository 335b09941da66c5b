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
    /// Every node repeats each multicast. So hellos go by unicast over each watched link, and only
    /// unicast shows that a link works. Multicast hellos serve to find other nodes, and are rare.
    bool floods_multicast;
    /// A node lowers only while one plan covers all members, since any radio may be a relay.
    bool needs_whole_plan;

    Duration hello_interval;
    /// The silence after which a planned link is checked, during a search for a lost member.
    Duration search_silence;
    Duration startup_time;
    /// A new node makes no contact before this.
    Duration first_join_delay;
    /// The most that Packet.steady says. It must cover the gap between multicast hellos.
    std::uint32_t max_steady;
};

/// Multicast reaches only the sender's neighbours, as in IBSS, or 802.11s without forwarding.
inline constexpr LinkPolicy one_hop_links{
    .name = "one-hop",
    .radio_proves_links = false,
    .floods_multicast = false,
    .needs_whole_plan = false,
    .hello_interval = one_hop_hello_interval,
    .search_silence = silence_before_check(one_hop_hello_interval),
    .startup_time = one_hop_startup_time,
    .first_join_delay = {},
    .max_steady = 127,  // One byte on the wire.
};

/// Every node repeats multicast and routes unicast, as in 802.11s with forwarding, or on bat0.
inline constexpr LinkPolicy flooded_links{
    .name = "flooded",
    .radio_proves_links = true,
    .floods_multicast = true,
    .needs_whole_plan = true,
    .hello_interval = flooded_hello_interval,
    .search_silence = flooded_search_silence,
    .startup_time = flooded_startup_time,
    .first_join_delay = flooded_first_join_delay,
    .max_steady = 16383,  // Two bytes.
};

}  // namespace mlstc::protocol
