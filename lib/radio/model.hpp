#pragma once

#include "radio/phy.hpp"
#include "radio/units.hpp"

namespace mlstc::radio {

double milliwatts(Dbm power);
/// The inverse of milliwatts().
Dbm to_dbm(double milliwatts);

/// What free space loses in the first metre, to a whole dB: 40 at 2.4 GHz, and 47 at 5.2.
Decibels first_metre_loss(unsigned frequency_mhz);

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
    /// The width of channel that the sensitivity is for. Empty if it is the same at any width.
    std::optional<int> width_mhz;

    bool operator==(const Model&) const = default;
    /// The same, with the sensitivity for another width.
    Model at_width(int mhz) const;
    /// Beacons and broadcasts take 20 MHz of any channel, and so carry further than wide frames.
    Model for_broadcasts() const { return at_width(narrowest_mhz); }
    /// The same, with the sensitivity and the band of a link between these two radios.
    Model for_link(const RadioTraits& a, const RadioTraits& b) const;
    Decibels loss(double metres) const;
    /// The inverse of loss(), carried on below one metre.
    double distance(Decibels loss) const;
    /// The least whole power that overcomes this loss, margin included. It may pass any limit.
    Dbm power_for(Decibels loss) const;
    /// The greatest loss that this power overcomes.
    Decibels budget(Dbm power) const { return {power.value - sensitivity_dbm}; }
};

}  // namespace mlstc::radio
