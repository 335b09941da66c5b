// What the airtime model is told about the radios and the routing.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "radio/phy.hpp"

namespace mlstc::radio {

struct Rate {
    double mbps = 0;
    double signal_dbm = 0;  ///< The weakest mean signal at which a link holds this rate.

    bool operator==(const Rate&) const = default;
};

struct RateTable {
    std::string name;
    std::vector<Rate> rates;  ///< One at least. They rise, and their signals do not fall.
    int preamble_us = 0;
    /// Set for a preset. That describes a standard and not a card, so a low sensitivity lowers its
    /// signals.
    std::optional<Phy> phy;

    double symbol_us() const;
    /// The fastest rate that this signal holds, or else the slowest.
    double mbps_at(double signal_dbm) const;
    bool operator==(const RateTable&) const = default;
};

constexpr std::string_view default_preset = "802.11n-20";
/// Its name leaves out the streams. The legacy rates are named 802.11g.
RateTable preset_of(const Phy& phy);
/// With one stream. Throws an Error that lists the presets.
RateTable preset_named(std::string_view name);
std::string preset_names();
/// A table of a card's own rates, with the preamble of the oldest standard that is as fast.
RateTable card_table(std::string name, std::vector<Rate> rates);

/// The metric of the mesh's routing.
enum class Routing { airtime, hops };

constexpr std::string_view name_of(Routing routing) {
    return routing == Routing::hops ? "hops" : "airtime";
}

struct AirSettings {
    RateTable table = preset_named(default_preset);
    Routing routing = Routing::airtime;
    int packet_bytes = 1200;         ///< Of UDP payload.
    std::optional<int> aggregation;  ///< If the operator has given it.

    bool operator==(const AirSettings&) const = default;
    /// The most that a busy link sends in one frame. From 802.11n on, radios aggregate.
    int packets_per_frame() const;
};

/// In one line, for a report.
std::string describe(const AirSettings& settings);

}  // namespace mlstc::radio
