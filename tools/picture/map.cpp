#include "tools/picture/map.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/text.hpp"
#include "tools/picture/svg.hpp"

namespace mlstc::picture {
namespace {

using topology::Index;
using topology::unreachable;
using Pixel = std::array<double, 2>;

constexpr int width = 800;
constexpr int top = 95;
constexpr int bottom = 55;
constexpr double border = 50;
constexpr std::size_t most_labelled = 120;
/// More would be a grey patch, in a file too large to open.
constexpr std::size_t most_links = 50'000;

/// From blue through yellow to red, which colour-blind eyes can tell apart too.
std::string colour(double share) {
    constexpr std::array<std::array<double, 3>, 3> stops{
        {{49, 104, 176}, {250, 214, 102}, {200, 30, 36}}};
    const std::size_t low = share < 0.5 ? 0 : 1;
    std::string text = "#";
    for (std::size_t i = 0; i < 3; ++i) {
        const double along = 2 * share - static_cast<double>(low);
        text +=
            fmt::format("{:02x}", std::lround(std::lerp(stops[low][i], stops[low + 1][i], along)));
    }
    return text;
}

/// Where each node goes. Outliers have no place.
struct Frame {
    explicit Frame(const Map& map) : pixels(map.nodes.size()) {
        std::array<std::vector<double>, 2> values;
        for (const auto& node : map.nodes) {
            for (std::size_t axis = 0; node.point && axis < 2; ++axis) {
                values[axis].push_back((*node.point)[axis]);
            }
        }
        unplaced = map.nodes.size() - values[0].size();
        if (!values[0].empty()) place(map, values);
        std::size_t turn = 0;
        for (std::size_t u = 0; u < pixels.size(); ++u) {
            if (map.nodes[u].point) continue;
            const double angle =
                2 * std::numbers::pi * static_cast<double>(turn++) / static_cast<double>(unplaced);
            pixels[u] = {width / 2.0 + (width / 2.0 - border) * std::sin(angle),
                         top + height / 2 - (height / 2 - 15) * std::cos(angle)};
        }
    }

    void place(const Map& map, std::array<std::vector<double>, 2>& values) {
        double core = 0;
        const std::size_t tail = values[0].size() / 5;
        for (auto& axis : values) {
            std::ranges::sort(axis);
            core = std::max(core, axis[axis.size() - 1 - tail] - axis[tail]);
        }
        const double reach = core > 0 ? 4 * core : unreachable;
        const auto near = [&](const topology::Point& p) {
            return std::ranges::all_of(std::array{0, 1}, [&](int axis) {
                const auto& all = values[axis];
                return p[axis] >= all[tail] - reach &&
                       p[axis] <= all[all.size() - 1 - tail] + reach;
            });
        };
        Pixel low{unreachable, unreachable};
        Pixel high{-unreachable, -unreachable};
        for (const auto& node : map.nodes) {
            for (std::size_t axis = 0; node.point && near(*node.point) && axis < 2; ++axis) {
                low[axis] = std::min(low[axis], (*node.point)[axis]);
                high[axis] = std::max(high[axis], (*node.point)[axis]);
            }
        }
        const double extent = std::max(high[0] - low[0], high[1] - low[1]);
        scale = (width - 2 * border) / (extent > 1e-9 ? extent : 1);
        if (unplaced == 0) height = std::max(200.0, (high[1] - low[1]) * scale + 2 * border);
        for (std::size_t u = 0; u < pixels.size(); ++u) {
            const auto& p = map.nodes[u].point;
            if (!p) continue;
            if (!near(*p)) {
                ++outside;
                continue;
            }
            pixels[u] = {width / 2.0 + ((*p)[0] - (low[0] + high[0]) / 2) * scale,
                         top + height / 2 - ((*p)[1] - (low[1] + high[1]) / 2) * scale};
        }
    }

    std::vector<std::optional<Pixel>> pixels;
    double scale = 0;  ///< Pixels to a unit of length.
    double height = width;
    std::size_t unplaced = 0;
    std::size_t outside = 0;
};

void draw_ranges_and_links(Svg& svg, const Map& map, const Frame& frame) {
    svg.add(R"(<clipPath id="frame"><rect y="{}" width="{}" height="{:.0f}"/></clipPath>)", top,
            width, frame.height);
    svg.add(
        R"svg(<g clip-path="url(#frame)" fill="none" stroke="#3168b0" stroke-opacity="0.13">)svg");
    for (std::size_t u = 0; u < map.nodes.size(); ++u) {
        if (const auto& at = frame.pixels[u]; at && map.nodes[u].point) {
            svg.add(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}"/>)", (*at)[0], (*at)[1],
                    std::min(map.nodes[u].range * frame.scale, 1e5));
        }
    }
    const auto draw_links = [&](std::span<const topology::Link> links, const char* style) {
        svg.add(R"(</g><g {} stroke-opacity="{}">)", style,
                links.size() > 6 * map.nodes.size() ? 0.25 : 0.8);
        for (const auto& [a, b] : links.first(std::min(links.size(), most_links))) {
            const auto& p = frame.pixels[a];
            const auto& q = frame.pixels[b];
            if (p && q) svg.line((*p)[0], (*p)[1], (*q)[0], (*q)[1]);
        }
    };
    draw_links(map.weak_links, R"(stroke="#aaa" stroke-dasharray="3 3")");
    draw_links(map.links, R"(stroke="#333" stroke-width="1.4")");
    svg.add("</g>");
}

void draw_nodes(Svg& svg, const Map& map, const Frame& frame, double hottest) {
    std::vector<Index> order;
    for (Index u = 0; u < map.nodes.size(); ++u) {
        if (frame.pixels[u]) order.push_back(u);
    }
    // Where nodes share a spot, the hottest shows.
    std::ranges::stable_sort(order, {}, [&](Index u) { return map.nodes[u].energy; });
    const bool few = order.size() <= most_labelled;
    for (const Index u : order) {
        const Map::Node& node = map.nodes[u];
        const auto [x, y] = *frame.pixels[u];
        svg.add(
            R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}" stroke="#222" stroke-width="{}">)"
            "<title>{}: {}{}energy {:.4g} {}{}</title></circle>",
            x, y, few ? 6 : 3, colour(hottest > 0 ? node.energy / hottest : 0),
            node.gateway ? 3 : 0.6, escape(node.id), escape(node.detail),
            node.detail.empty() ? "" : ", ", node.energy, map.energy_unit,
            node.slowest_mbps > 0 ? fmt::format(", slowest rate {:.5g} Mb/s", node.slowest_mbps)
                                  : "");
    }
    std::vector<Pixel> labelled;
    for (auto u = order.rbegin(); few && u != order.rend(); ++u) {
        const Pixel at = *frame.pixels[*u];
        const auto overlaps = [&](const Pixel& other) {
            return std::abs(other[0] - at[0]) < 32 && std::abs(other[1] - at[1]) < 24;
        };
        if (std::ranges::any_of(labelled, overlaps)) continue;
        labelled.push_back(at);
        const char* style = R"(font-size="10" text-anchor="middle")";
        svg.text(at[0], at[1] - 9, map.nodes[*u].id, style);
        if (order.size() <= most_labelled / 2)
            svg.text(at[0], at[1] + 18, map.nodes[*u].detail, style);
    }
}

void draw_legend(Svg& svg, const Map& map, const Frame& frame, double hottest) {
    const double y = top + frame.height + 18;
    svg.text(20, y + 4, "energy 0");
    for (int i = 0; i < 40; ++i) {
        svg.add(R"(<rect x="{}" y="{:.0f}" width="5" height="12" fill="{}"/>)", 80 + 4 * i, y - 6,
                colour(i / 39.0));
    }
    svg.text(248, y + 4, fmt::format("{:.4g} {}", hottest, map.energy_unit));
    std::string key = "Circles are ranges.";
    if (!map.weak_links.empty()) key += " Dashed links work too, but are not relied on.";
    if (std::ranges::any_of(map.nodes, &Map::Node::gateway)) key += " Gateways have a thick rim.";
    if (frame.outside > 0) key += fmt::format(" {} far node(s) are off the map.", frame.outside);
    if (frame.unplaced > 0)
        key += fmt::format(" {} with no position stand in a ring.", frame.unplaced);
    if (map.links.size() > most_links) key += fmt::format(" Only {} links are drawn.", most_links);
    svg.text(20, y + 26, key);
    if (frame.scale == 0) return;
    const double length = round_down(180 / frame.scale);
    const double left = width - 20 - length * frame.scale;
    svg.line(left, y, width - 20, y, R"(stroke="#222" stroke-width="2")");
    svg.text(left - 6, y + 4, fmt::format("{:g}{}", length, map.unit), R"(text-anchor="end")");
}

}  // namespace

std::string draw(const Map& map) {
    const Frame frame(map);
    Svg svg(width, top + static_cast<int>(frame.height) + bottom, map.title);
    double y = 32;
    for (const auto line : split(trim(map.notes), '\n')) svg.text(20, y += 17, line);
    double hottest = 0;
    for (const auto& node : map.nodes) hottest = std::max(hottest, node.energy);
    draw_ranges_and_links(svg, map, frame);
    draw_nodes(svg, map, frame, hottest);
    draw_legend(svg, map, frame, hottest);
    return svg.finish();
}

}  // namespace mlstc::picture
