#include "radio/position.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/error.hpp"

namespace mlstc::radio {
namespace {

using topology::Point;
using Frame = Position::Frame;

constexpr double radians_per_degree = std::numbers::pi / 180;

/// Earth-centred coordinates on the WGS84 ellipsoid.
Point geocentric(const Position& p, double altitude) {
    constexpr double equator_radius = 6378137.0;
    constexpr double flattening = 1 / 298.257223563;
    constexpr double eccentricity_squared = flattening * (2 - flattening);
    const double lat = p.y * radians_per_degree;
    const double lon = p.x * radians_per_degree;
    const double normal =
        equator_radius / std::sqrt(1 - eccentricity_squared * std::sin(lat) * std::sin(lat));
    const double from_axis = (normal + altitude) * std::cos(lat);
    return {from_axis * std::cos(lon), from_axis * std::sin(lon),
            (normal * (1 - eccentricity_squared) + altitude) * std::sin(lat)};
}

double median(std::vector<double> values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

/// Moves and turns earth-centred points so that they read east, north and up from their median,
/// which a far outlier does not shift.
void to_local(std::vector<std::optional<Point>>& points) {
    Point centre{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        std::vector<double> values;
        for (const auto& point : points) {
            if (point) values.push_back((*point)[axis]);
        }
        centre[axis] = median(std::move(values));
    }
    const double lon = std::atan2(centre[1], centre[0]);
    const double lat = std::atan2(centre[2], std::hypot(centre[0], centre[1]));
    for (auto& point : points) {
        if (!point) continue;
        const Point d{(*point)[0] - centre[0], (*point)[1] - centre[1], (*point)[2] - centre[2]};
        const double outward = std::cos(lon) * d[0] + std::sin(lon) * d[1];
        point = {std::cos(lon) * d[1] - std::sin(lon) * d[0],
                 std::cos(lat) * d[2] - std::sin(lat) * outward,
                 std::sin(lat) * d[2] + std::cos(lat) * outward};
    }
}

}  // namespace

std::optional<std::string> Position::fault() const {
    const auto outside = [](double value, double limit) { return !(std::abs(value) <= limit); };
    if (frame == Frame::wgs84) {
        if (outside(y, 90)) return fmt::format("latitude {} is not from -90 to 90", y);
        if (outside(x, 180)) return fmt::format("longitude {} is not from -180 to 180", x);
        if (outside(z.value_or(0), 1e5)) return fmt::format("altitude {} is beyond 100 km", *z);
        return std::nullopt;
    }
    for (const double value : {x, y, z.value_or(0)}) {
        if (outside(value, 1e8)) return fmt::format("{} m is beyond 100,000 km", value);
    }
    return std::nullopt;
}

std::optional<double> distance(const Position& a, const Position& b) {
    if (a.frame != b.frame) return std::nullopt;
    if (a.frame == Frame::metres) {
        return std::sqrt(
            topology::distance_squared({a.x, a.y, a.z.value_or(0)}, {b.x, b.y, b.z.value_or(0)}));
    }
    return std::sqrt(topology::distance_squared(geocentric(a, a.z.value_or(b.z.value_or(0))),
                                                geocentric(b, b.z.value_or(a.z.value_or(0)))));
}

bool are_degrees_as_metres(std::span<const std::optional<Position>> positions) {
    constexpr double desk_metres = 1;
    constexpr double radio_metres = 0.05;
    const auto is_fine = [](double metres) {
        return std::abs(std::remainder(metres, 0.01)) > 1e-9;
    };
    std::vector<double> xs;
    std::vector<double> ys;
    for (const auto& p : positions) {
        if (!p || p->frame != Frame::metres) continue;
        xs.push_back(p->x);
        ys.push_back(p->y);
    }
    if (xs.empty()) return false;
    // A lost sign or a placeholder does not shift the median.
    const double x = median(xs);
    const double y = median(ys);
    const auto [less, more] = std::minmax({std::abs(x), std::abs(y)});
    // No land lies within a degree of 0,0.
    if (less > 90 || more > 180 || more <= 1) return false;
    std::size_t near = 0;
    double extent = 0;
    bool finer_than_centimetres = false;
    for (std::size_t i = 0; i < xs.size(); ++i) {
        const double apart = std::hypot(xs[i] - x, ys[i] - y);
        if (apart >= desk_metres) continue;
        ++near;
        extent = std::max(extent, apart);
        finer_than_centimetres = finer_than_centimetres || is_fine(xs[i]) || is_fine(ys[i]);
    }
    // A mesh of real metres may have a few radios on one mast, but not three in five.
    return 5 * near >= 3 * xs.size() && extent > 0 &&
           (finer_than_centimetres || extent < radio_metres);
}

std::vector<std::optional<Point>> to_points(std::span<const std::optional<Position>> positions) {
    int wgs84_lead = 0;
    double altitudes = 0;
    int with_altitude = 0;
    for (const auto& p : positions) {
        if (!p) continue;
        wgs84_lead += p->frame == Frame::wgs84 ? 1 : -1;
        if (p->frame == Frame::wgs84 && p->z) {
            altitudes += *p->z;
            ++with_altitude;
        }
    }
    const Frame frame = wgs84_lead > 0 ? Frame::wgs84 : Frame::metres;
    std::vector<std::optional<Point>> points(positions.size());
    for (std::size_t i = 0; i < positions.size(); ++i) {
        const auto& p = positions[i];
        if (!p || p->frame != frame) continue;
        points[i] = frame == Frame::metres
                        ? Point{p->x, p->y, p->z.value_or(0)}
                        : geocentric(*p, p->z.value_or(altitudes / std::max(with_altitude, 1)));
    }
    if (frame == Frame::wgs84) to_local(points);
    return points;
}

}  // namespace mlstc::radio
