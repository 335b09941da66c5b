#include "platform/battery.hpp"

#include <dirent.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/files.hpp"

namespace mlstc::platform {
namespace {

constexpr int doubts_ignored = 2;
/// In percentage points. No battery changes by this from one reading to the next.
constexpr int largest_step = 20;
/// A gauge that has not learnt its battery yet may count a little past full.
constexpr double fullest_percent = 110;

/// Empty if the supply lacks it, or its driver cannot tell just now.
std::string attribute(const std::string& supply, const char* name) {
    try {
        return read_value_file(supply + "/" + name);
    } catch (const Error&) {
        return "";
    }
}

/// The scope of a mouse's or a keyboard's battery is Device.
std::string first_battery(const std::string& folder) {
    const std::unique_ptr<DIR, int (*)(DIR*)> supplies(opendir(folder.c_str()), closedir);
    std::string first;
    while (const dirent* entry = supplies ? readdir(supplies.get()) : nullptr) {
        const std::string name = entry->d_name;
        if (name.starts_with('.') || (!first.empty() && first < name)) continue;
        const std::string supply = fmt::format("{}/{}", folder, name);
        if (attribute(supply, "type") == "Battery" && attribute(supply, "scope") != "Device" &&
            attribute(supply, "present") != "0")
            first = name;
    }
    return first;
}

double percent_of_supply(const std::string& supply) {
    if (!exists(supply)) throw Error("there is no {}", quote(supply));
    if (attribute(supply, "present") == "0") throw Error("{} has no battery in it", quote(supply));
    if (const auto percent = parse_number(attribute(supply, "capacity"))) return *percent;
    for (const auto& [now, full] :
         {std::pair("energy_now", "energy_full"), std::pair("charge_now", "charge_full")}) {
        const auto part = parse_number(attribute(supply, now));
        const auto whole = parse_number(attribute(supply, full));
        if (part && whole > 0) return 100 * *part / *whole;
    }
    throw Error("{} tells no capacity, energy or charge", quote(supply));
}

double percent_in_file(const std::string& path) {
    const std::string text = read_value_file(path);
    std::string digits = text.substr(0, text.size() - (text.ends_with('%') ? 1 : 0));
    std::ranges::replace(digits, ',', '.');
    const auto percent = parse_number(trim(digits));
    // 0.8 may well mean four fifths.
    if (!percent || (*percent > 0 && *percent < 1 && !text.ends_with('%')))
        throw Error("{} holds {}, and not a percentage such as 80", quote(path), quote(text));
    return *percent;
}

}  // namespace

std::optional<double> Battery::read() {
    const bool automatic = source_.supply == "auto";
    if (source_.file.empty() && automatic && found_.empty())
        found_ = first_battery(source_.class_folder);
    if (source_.file.empty() && (automatic ? found_.empty() : source_.supply == "off"))
        return std::nullopt;
    const std::string supply = source_.class_folder + "/" + (automatic ? found_ : source_.supply);
    const double percent =
        source_.file.empty() ? percent_of_supply(supply) : percent_in_file(source_.file);
    if (percent < 0 || percent > fullest_percent) {
        throw Error("{} gives a charge that is not from 0 to 100%",
                    quote(source_.file.empty() ? supply : source_.file));
    }
    return std::min(percent, 100.0);
}

std::optional<int> Battery::poll() {
    std::optional<int> fresh;
    std::string fault;
    try {
        if (const auto percent = read()) fresh = std::lround(*percent);
    } catch (const Error& error) {
        fault = error.what();
    }
    const bool doubtful = percent_ && (!fresh || std::abs(*fresh - *percent_) > largest_step);
    if (doubtful && ++doubts_ <= doubts_ignored) return percent_;
    doubts_ = 0;
    trouble_ = fault;
    return percent_ = fresh;
}

}  // namespace mlstc::platform
