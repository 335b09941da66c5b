#pragma once

#include <string>
#include <string_view>

#include "topology/load/plan.hpp"

namespace mlstc::radio {

/// A board's fixed cost of sending one frame, as the transmit power in mW that costs as much
/// again. Throws an Error that lists the boards.
double gamma_of(std::string_view device);
constexpr std::string_view device_names = "pi, wrt54g or soekris";

/// What a plan should make least, and for what traffic.
struct Objective {
    enum class Kind { automatic, radiated, device };
    enum class Traffic { automatic, pairs, gateways };

    /// Automatic is device energy if a device or a gamma is given.
    Kind kind = Kind::automatic;
    std::string device;  ///< Empty if none is given; reports then take a Raspberry Pi.
    std::optional<double> gamma;
    /// Automatic is to gateways if there are any.
    Traffic traffic = Traffic::automatic;

    bool operator==(const Objective&) const = default;

    bool counts_device() const {
        return kind == Kind::automatic ? gamma || !device.empty() : kind == Kind::device;
    }
    double device_gamma() const { return gamma.value_or(gamma_of(device.empty() ? "pi" : device)); }
    std::string device_name() const;
    void apply(topology::Network& network, std::vector<topology::Role> roles) const;
};

/// The hottest node's worst-case energy under a plan, beside the hottest at full power.
struct Comparison {
    double plan = 0;
    double full_power = 0;

    /// The share that the plan saves. Negative if it costs more.
    double saving() const { return full_power > 0 ? 1 - plan / full_power : 0; }
};

struct Savings {
    Savings(const topology::Network& network, const topology::Levels& levels, double device_gamma);

    std::string describe() const;

    std::vector<double> load;  ///< Each node's, in the worst case, under the plan.
    Comparison radiated;
    Comparison device;
};

/// The savings in three lines, for a report that has no airtime model to go by.
std::string describe_savings(double radiated_saving, double device_saving);

}  // namespace mlstc::radio
