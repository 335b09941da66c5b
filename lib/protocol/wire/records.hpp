// The parts of a node's record, as values. Decoding refuses any that is not valid.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "protocol/types.hpp"
#include "radio/air/settings.hpp"
#include "radio/air/shares.hpp"
#include "radio/position.hpp"

namespace mlstc::protocol {

constexpr std::uint32_t card_part = 0;
constexpr std::uint32_t presence_part = 1;
constexpr std::uint32_t first_plan_part = 8;
constexpr std::uint32_t max_plan_chunks = 16;
constexpr std::uint32_t max_parts = 32;
/// These limits keep any one part within a datagram. The first is in bytes.
constexpr std::size_t max_body = 1100;

constexpr std::size_t max_heard = 64;
constexpr std::size_t max_floors = 24;
constexpr std::size_t max_outsiders_listed = 8;
constexpr std::size_t max_wire_ports = 4;
constexpr std::size_t max_wire_neighbours = 8;
constexpr std::size_t max_interface_name = 15;
constexpr std::size_t max_watched = 200;
/// The horizon of a node that lists every neighbour.
constexpr int unlimited_horizon = 255;

/// A node id is 1 to 64 bytes of UTF-8 without control characters. This is inline so that mlstcctl
/// can check an id without linking the wire's code.
inline bool is_valid_name(std::string_view name) {
    return !name.empty() && name.size() <= max_name && is_plain_text(name);
}

/// What the leader plans from. proto/wire.proto explains each field, here and below.
struct Card {
    struct Neighbour {
        Handle node = 0;
        std::uint8_t loss = 0;  ///< In dB, from it to this node; 0 if that is not measured.
    };
    /// The link to `node` has failed at a lower power, and must be planned at this or more.
    struct Floor {
        Handle node = 0;
        Dbm power;
        bool kept = false;  ///< The node sees to that by itself.
    };
    struct Outsider {
        Station station = 0;
        std::uint8_t loss = 0;
        bool forgotten = false;

        bool operator==(const Outsider&) const = default;
    };

    std::string name;
    std::uint8_t priority = 0;
    Station station = 0;
    radio::PowerRange limits;
    std::optional<radio::Position> position;
    bool moving = false;
    bool complete = false;
    std::optional<int> horizon;
    std::vector<Neighbour> heard;
    std::size_t far_count = 0;  ///< So many at the end of `heard` are not among the nearest.
    std::vector<Floor> floors;
    topology::Role role;
    std::uint32_t pauses = 0;
    std::uint32_t replans = 0;
    std::vector<Outsider> outsiders;
    std::optional<Dbm> held_power;
    bool takes_wires = false;
    Wires wires;
    std::optional<Dbm> raised_power;
    radio::RadioTraits traits;
    std::string shared_with;

    const Neighbour* lists(Handle node) const;
    bool measures() const;
    bool paused() const { return pauses % 2 == 1; }
};

/// In metres; nothing unless both have positions of one kind.
std::optional<double> distance(const Card& a, const Card& b);

/// What membership, the election and a rollout follow.
struct Presence {
    std::vector<Handle> watching;
    std::uint32_t claim = 0;
    std::uint32_t plan = 0;
    bool failed = false;
    bool busy = false;

    bool operator==(const Presence&) const = default;
    bool watches(Handle node) const;
};

/// What the leader predicts of its plan on real 802.11.
struct AirFigures {
    radio::Shares shares;
    radio::Routing routing = radio::Routing::airtime;  ///< That it assumed.
    std::uint32_t demand_kbps = 0;  ///< The measured traffic that it planned for, if any.
};

/// Every node's power, and the backbone: a tree of links that those powers keep, whose ends
/// watch each other.
struct ClusterPlan {
    enum class Kind { normal, no_safe_plan, recheck, paused };
    struct Assignment {
        Handle node = 0;
        Dbm power;
        std::uint32_t parent = 0;  ///< A place in `assignments`.
        std::uint32_t load = 0;    ///< In the worst case.
        float slowest_mbps = 0;    ///< Of the links on which it sends; 0 if that is not known.
        bool wired = false;        ///< The link to its parent needs no power.
    };

    std::uint32_t version = 0;
    Kind kind = Kind::normal;
    std::vector<Assignment> assignments;  ///< In rising order of node.
    float radiated_saving = 0;
    float device_saving = 0;
    std::optional<AirFigures> air;  ///< An older leader gives none.
    bool two_way = false;  ///< The leader has chosen powers that leave no harmful one-way link.
    /// No node was given less than this, so that others share the load of the hottest.
    std::optional<Dbm> spread_power;
    bool holding = false;  ///< It is at full power because links keep failing.

    const Assignment* find(Handle node) const;
    Handle parent_of(const Assignment& child) const { return assignments[child.parent].node; }
    /// The node's neighbours on the backbone.
    std::vector<Handle> backbone_of(Handle node) const;
    /// Whether the backbone joins these two by a link that needs no power.
    bool wired(Handle a, Handle b) const;
    /// Hops to the root; nothing if the parents lead in a circle.
    std::optional<std::uint32_t> depth_of(const Assignment& node) const;
};

std::string encode(const Card& card);
std::string encode(const Presence& presence);
std::vector<std::string> encode(const ClusterPlan& plan);

std::optional<Card> decode_card(const std::string& body);
std::optional<Presence> decode_presence(const std::string& body);
/// Nothing until the chunks are all there and all of one version.
std::optional<ClusterPlan> decode_plan(std::span<const std::string_view> chunks);

}  // namespace mlstc::protocol
