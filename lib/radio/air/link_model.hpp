// What one link costs at a given signal, with no other traffic on the channel.
#pragma once

#include <algorithm>
#include <cstdint>

#include "radio/air/settings.hpp"

namespace mlstc::radio {

/// A signal, a power or a loss in eighths of a dB. The airtime model counts in whole numbers, so
/// that it gives the same result on every CPU, and needs no floating-point unit to be quick.
using Eighths = int;
constexpr Eighths one_db = 8;

/// Rounds down.
Eighths to_eighths(double decibels);

/// The mean times that it takes to deliver one packet, retries included.
struct PacketTimes {
    std::uint32_t data_ns = 0;  ///< The sender transmits for this long.
    std::uint32_t ack_ns = 0;   ///< The receiver transmits for this long.
    /// Both, with the gaps between them, on a link that is busy enough to aggregate.
    std::uint32_t channel_ns = 0;
};

class LinkModel {
public:
    static constexpr std::uint32_t no_link = 0;

    LinkModel(const AirSettings& settings, double sensitivity_dbm);

    /// Routing takes no link that is weaker than this in either direction.
    Eighths weakest_link() const { return weakest_; }
    /// What routing charges for a link whose weaker direction has this signal, or no_link.
    std::uint32_t route_cost(Eighths signal) const {
        return costs_[std::clamp(signal - weakest_ + 1, 0, last_cost_)];
    }
    std::uint32_t cheapest_link() const { return costs_.back(); }
    /// For a link that routing takes. `back` is the signal of its acknowledgements.
    const PacketTimes& times(Eighths forward, Eighths back) const {
        return times_[std::min((forward - weakest_) / cell, rows_ - 1) * columns_ +
                      std::min((back - weakest_) / cell, columns_ - 1)];
    }
    /// The fastest rate that this signal holds, or else the slowest.
    double mbps(Eighths signal) const;

private:
    /// The times are worked out for every half dB.
    static constexpr Eighths cell = one_db / 2;

    std::vector<Rate> rates_;
    Eighths weakest_ = 0;
    int last_cost_ = 0;
    int rows_ = 0;
    int columns_ = 0;
    std::vector<std::uint32_t> costs_;
    std::vector<PacketTimes> times_;
};

}  // namespace mlstc::radio
