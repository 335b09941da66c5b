#pragma once

#include <algorithm>
#include <compare>

namespace mlstc::radio {

/// A loss, a margin or a step.
struct Decibels {
    double value = 0;

    auto operator<=>(const Decibels&) const = default;
    Decibels operator+(Decibels other) const { return {value + other.value}; }
    Decibels operator-(Decibels other) const { return {value - other.value}; }
};

/// A transmit power. Radios take whole dBm.
struct Dbm {
    int value = 0;

    auto operator<=>(const Dbm&) const = default;
};

/// Every power that can be configured or travel on the wire lies between these.
constexpr Dbm lowest_power{-60};
constexpr Dbm highest_power{60};

struct PowerRange {
    Dbm min{0};
    Dbm max{20};

    bool operator==(const PowerRange&) const = default;
    Dbm clamp(Dbm power) const { return std::clamp(power, min, max); }
    /// The part of this range that the hardware allows, or the hardware's nearest power.
    PowerRange within(PowerRange hardware) const {
        return {hardware.clamp(min), hardware.clamp(max)};
    }
};

}  // namespace mlstc::radio
