// What the protocol's tests share. They all run on virtual time.
#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "sim/trials.hpp"

namespace mlstc::test {

// The defaults, written out so that no expected value comes from the code under test.
constexpr int lowest_power = 0;
constexpr int full_power = 20;
constexpr int sensitivity = -85;
constexpr int modelled_margin = 10;
constexpr int measured_margin = 6;

inline double path_loss(double metres) {
    return 40 + 30 * std::log10(metres);
}

/// The least whole dBm that overcomes this loss.
inline int power_for(double loss) {
    return std::clamp(static_cast<int>(std::ceil(sensitivity + loss)), lowest_power, full_power);
}

/// What a link of this length is planned at, from positions.
inline int modelled_power(double metres) {
    return power_for(path_loss(metres) + modelled_margin);
}

/// The same from signal, which radios report in whole dB.
inline int measured_power(double metres, int wall_db = 0) {
    return power_for(std::round(path_loss(metres)) + wall_db + measured_margin);
}

/// Gaps of 10, 30, 30 and 10 m. At the planned powers, only neighbours on the line hear each other.
inline const std::vector<Point> line{{0, 0, 0}, {10, 0, 0}, {40, 0, 0}, {70, 0, 0}, {80, 0, 0}};
/// Gaps of 30 m.
inline const std::vector<Point> row{{0, 0, 0}, {30, 0, 0}, {60, 0, 0}, {90, 0, 0}};
/// Gaps of 35 m. At full power the ends do not hear each other.
inline const std::vector<Point> six{{0, 0, 0},   {35, 0, 0},  {70, 0, 0},
                                    {105, 0, 0}, {140, 0, 0}, {175, 0, 0}};
inline const std::vector<Point> square{{0, 0, 0}, {30, 0, 0}, {30, 30, 0}, {0, 40, 0}};

class OnEachKindOfLink : public testing::TestWithParam<const char*> {
protected:
    static bool flooded() { return std::string_view(GetParam()).starts_with("link flooded"); }
    static std::string lossy() { return std::string(GetParam()) + "loss 20%\n"; }
};

/// The same, with radios that report their neighbours' signal exactly.
class Measured : public testing::TestWithParam<const char*> {
protected:
    static std::string with(const char* lines) {
        return std::string(GetParam()) + "noise 0\n" + lines;
    }
};

/// The first need with this cause, if there is one.
inline std::optional<protocol::Need> need_of(const protocol::Status& status,
                                             std::string_view cause) {
    const auto found = std::ranges::find(status.needs, cause, &protocol::Need::cause);
    return found != status.needs.end() ? std::optional(*found) : std::nullopt;
}

inline std::uint64_t drops(const protocol::Node& node, protocol::Drop reason) {
    return node.counters().drops.at(static_cast<std::size_t>(reason));
}

}  // namespace mlstc::test
