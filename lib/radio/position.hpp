#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "topology/graph/network.hpp"

namespace mlstc::radio {

struct Position {
    enum class Frame { metres, wgs84 };

    Frame frame = Frame::metres;
    double x = 0;  ///< East: metres, or degrees of longitude.
    double y = 0;  ///< North: metres, or degrees of latitude.
    std::optional<double> z;

    bool operator==(const Position&) const = default;
    /// Why no node can be here, or nothing.
    std::optional<std::string> fault() const;
    /// Latitude and longitude 0,0 is what receivers and maps write when they have no position.
    bool is_no_fix() const { return frame == Frame::wgs84 && x == 0 && y == 0; }
};

/// The straight line in metres; nothing if the frames differ.
std::optional<double> distance(const Position& a, const Position& b);

/// Whether the positions in metres must really be degrees: most are valid as such, and lie too
/// close together, or are too precise, for radios on one desk.
bool are_degrees_as_metres(std::span<const std::optional<Position>> positions);

/// The positions in one frame of metres, with x east and y north at their centre, and distances
/// kept. Metres and WGS84 cannot be compared, so those of the rarer kind come out empty.
/// A location with no altitude gets the mean of the others.
std::vector<std::optional<topology::Point>> to_points(
    std::span<const std::optional<Position>> positions);

}  // namespace mlstc::radio
