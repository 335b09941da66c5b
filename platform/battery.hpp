#pragma once

#include <optional>
#include <string>

namespace mlstc::platform {

struct BatterySource {
    /// Of the kernel's power_supply class: a name, `auto` for the first battery, or `off`.
    std::string supply = "auto";
    std::string file;  ///< If it is given, it holds a percentage, and the supply is not read.
    std::string class_folder = "/sys/class/power_supply";

    bool operator==(const BatterySource&) const = default;
};

/// Follows a battery's charge. A reading that fails or leaps is passed over twice, since a script
/// may be writing the file just then, and gauges have glitches.
class Battery {
public:
    explicit Battery(BatterySource source) : source_(std::move(source)) {}

    /// From 0 to 100. Empty if there is no battery, or no reading to be believed.
    std::optional<int> poll();
    /// Why there is no reading from a battery that should give one.
    const std::string& trouble() const { return trouble_; }

private:
    /// Throws an Error.
    std::optional<double> read();

    BatterySource source_;
    std::string found_;  ///< The supply that `auto` stands for.
    std::optional<int> percent_;
    int doubts_ = 0;
    std::string trouble_;
};

}  // namespace mlstc::platform
