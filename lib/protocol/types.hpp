// The small values that the protocol and its hosts have in common.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "radio/units.hpp"

namespace mlstc::protocol {

using namespace std::chrono_literals;
using radio::Dbm;
using radio::Decibels;

using Duration = std::chrono::milliseconds;
/// On any steady clock. Nodes never compare their times.
using Time = std::chrono::time_point<std::chrono::steady_clock, Duration>;
constexpr Time long_ago{-24h * 365 * 100};
constexpr Time never{24h * 365 * 100};

/// Gives numbers that no one can predict, for challenges, boot numbers and plans' versions.
using Entropy = std::function<std::uint64_t()>;

/// Names one run of one daemon. A node that restarts is a new member with the same id.
using Handle = std::uint32_t;
/// A radio's MAC address, first byte highest.
using Station = std::uint64_t;

/// Where a datagram came from. IPv4 addresses are mapped into IPv6.
struct Address {
    std::array<std::uint8_t, 16> ip{};
    std::uint16_t port = 0;

    auto operator<=>(const Address&) const = default;
};

/// The radio has heard a station.
struct Sighting {
    Station station = 0;
    std::optional<int> signal_dbm;  ///< Of its last frame.
    Duration age{};                 ///< How long ago that frame came.
    bool linked = false;            ///< It is a mesh peer, and so may carry this node's traffic.
};

/// Another working interface on the node's radio. Most drivers give it the mesh's power.
struct Sharer {
    std::string name;
    std::string_view kind;  ///< Such as "access point".
    /// Its stations. One with no address or no signal is there, and nothing else is known of it.
    /// With no list at all, the interface keeps full power.
    std::optional<std::vector<Sighting>> stations;

    std::string describe() const { return "the " + std::string(kind) + " " + name; }
};
using Sharers = std::vector<Sharer>;

/// The MAC addresses at the two ends of a node's cables.
struct Wires {
    std::vector<Station> ports;
    std::vector<Station> neighbours;

    bool operator==(const Wires&) const = default;
};

/// An operator's order to pause or resume the cluster.
struct PauseOrder {
    std::uint32_t count = 0;       ///< It rises with each order, and is odd for a pause.
    std::optional<Time> given_at;  ///< Empty if that is not known.

    bool paused() const { return count % 2 == 1; }
    bool operator==(const PauseOrder&) const = default;
};

constexpr std::size_t max_members = 1024;
/// In bytes. It fits IPv6's smallest MTU, so no datagram is fragmented.
constexpr std::size_t max_datagram = 1200;
/// In bytes, of a node's id.
constexpr std::size_t max_name = 64;
/// The unit of Packet.steady.
constexpr Duration steady_unit = 250ms;

/// Packet.multicasts counts round from 1 to this, so that it takes one byte.
constexpr std::uint32_t multicast_count_limit = 127;

/// Positions that cannot be right.
struct PositionFault {
    std::string_view kind;           ///< degrees, other_frame or too_far.
    std::vector<std::string> nodes;  ///< Their ids, with the one to blame first.
    std::string text;                ///< For people: the fault, and then its cure.
};

/// A line for the log.
struct Note {
    enum class Level { debug, info, warning };

    Level level;
    std::string text;
    std::optional<Address> about;
};

/// Why a datagram was dropped. docs/security.md explains each.
enum class Drop {
    malformed,
    version,
    wrong_key,
    replay,
    unverified,
    misdirected,
    rate_limit,
    cluster_full,
};
constexpr std::array drop_names{"malformed",  "version",     "wrong_key",  "replay",
                                "unverified", "misdirected", "rate_limit", "cluster_full"};

struct Counters {
    std::uint64_t datagrams_sent = 0;
    std::uint64_t bytes_sent = 0;
    std::uint64_t datagrams_received = 0;
    std::uint64_t plans_applied = 0;
    std::uint64_t fallbacks = 0;  ///< Times that a lowered power was given up.
    std::uint64_t traffic_raises = 0;
    std::array<std::uint64_t, drop_names.size()> drops{};
};

}  // namespace mlstc::protocol
