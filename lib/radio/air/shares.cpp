#include "radio/air/shares.hpp"

#include <fmt/core.h>

namespace mlstc::radio {

std::string describe_trade(double radiated_share, double capacity_share) {
    return fmt::format(
        "hottest node radiates {:.2f} of full power's energy, and the mesh keeps {:.2f} of its "
        "capacity",
        radiated_share, capacity_share);
}

std::string describe(const Shares& shares) {
    // A share from this up is written as 1.00 or more.
    constexpr double no_saving = 0.995;
    return fmt::format(
        "The {}.\n"
        "Battery: sending costs the hottest node {:.2f} times what it does at full power.\n{}\n",
        describe_trade(shares.radiated, shares.capacity), shares.device,
        shares.device < no_saving ? "Its idle draw, most of the total, is unchanged."
        : shares.radiated < no_saving
            ? "Lowering power does not pay in battery life here, only in interference."
            : "This plan saves no energy.");
}

}  // namespace mlstc::radio
