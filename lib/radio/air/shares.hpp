#pragma once

#include <string>

namespace mlstc::radio {

/// What a plan is predicted to do on real 802.11. Each figure is a share of full power's.
struct Shares {
    /// The hottest node's airtime x power, for the same traffic.
    double radiated = 1;
    /// The most traffic that the mesh carries.
    double capacity = 1;
    /// What sending takes from the battery that empties first.
    double device = 1;
};

/// "hottest node radiates ..., and the mesh keeps ...", to follow "the".
std::string describe_trade(double radiated_share, double capacity_share);
/// The shares in three lines, for a report.
std::string describe(const Shares& shares);

}  // namespace mlstc::radio
