#pragma once

#include "radio/units.hpp"

namespace mlstc::radio {

double milliwatts(Dbm power);
/// The inverse of milliwatts().
Dbm to_dbm(double milliwatts);

/// Routing still takes a link this far under the sensitivity, although it loses frames.
constexpr double lossy_range_db = 3;
/// Fading lets a frame through now and then, as far as this under the sensitivity.
constexpr double stray_frame_range_db = 6;

/// Log-distance path loss, and what a receiver needs.
struct Model {
    Decibels reference_loss{40};
    double exponent = 3;
    double sensitivity_dbm = -85;
    Decibels margin{10};
    Decibels measured_margin{6};

    bool operator==(const Model&) const = default;
    Decibels loss(double metres) const;
    /// The inverse of loss(), carried on below one metre.
    double distance(Decibels loss) const;
    /// The least whole power that overcomes this loss, margin included. It may pass any limit.
    Dbm power_for(Decibels loss) const;
    /// The greatest loss that this power overcomes.
    Decibels budget(Dbm power) const { return {power.value - sensitivity_dbm}; }
};

}  // namespace mlstc::radio
