#include "tools/picture/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/picture/svg.hpp"

namespace mlstc::picture {
namespace {

constexpr double left = 80;
constexpr double right = 570;
constexpr double first_top = 50;
constexpr int width = 740;
/// Okabe and Ito's, which colour-blind eyes can tell apart, and two of Tol's.
constexpr std::array colours{"#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7",
                             "#56b4e9", "#000000", "#999999", "#882255", "#999933"};

std::vector<double> ticks_for(const Plot& plot, double Plot::Point::*axis, bool logarithmic) {
    double least = 1e300;
    double lowest = 0;
    double most = 1e-9;
    for (const auto& series : plot.series) {
        for (const auto& point : series.points) {
            least = std::min(least, std::max(point.*axis, 1e-9));
            lowest = std::min(lowest, point.*axis);
            most = std::max(most, point.*axis);
        }
    }
    const double step = round_down((most - lowest > 1e-9 ? most - lowest : 1) / 4);
    const double first = std::floor(lowest / step);
    std::vector<double> ticks{logarithmic ? std::pow(10, std::floor(std::log10(least)))
                                          : step * first};
    while (ticks.size() < 2 || ticks.back() < most) {
        ticks.push_back(logarithmic ? ticks.back() * 10
                                    : step * (first + static_cast<double>(ticks.size())));
    }
    return ticks;
}

/// A lone point is a square, and larger, so that it stands out from the curves.
void draw_marker(Svg& svg, double x, double y, const char* colour, bool lone) {
    if (lone) {
        svg.add(R"(<rect x="{:.1f}" y="{:.1f}" width="8" height="8" fill="{}"/>)", x - 4, y - 4,
                colour);
    } else {
        svg.add(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x, y, colour);
    }
}

/// Writes labels beside their points, and leaves out any that would cover another.
class Labels {
public:
    void add(Svg& svg, double x, double y, const std::string& label, const char* colour) {
        const auto near = [&](const auto& at) {
            return std::abs(at.first - x) < 36 && std::abs(at.second - y) < 11;
        };
        if (label.empty() || std::ranges::any_of(taken_, near)) return;
        taken_.emplace_back(x, y);
        svg.text(x, y, label,
                 fmt::format(R"(text-anchor="middle" font-size="10" fill="{}")", colour));
    }

private:
    std::vector<std::pair<double, double>> taken_;
};

std::vector<double> x_ticks_of(const Plot& plot) {
    return plot.x_ticks.empty() ? ticks_for(plot, &Plot::Point::x, false) : plot.x_ticks;
}

void draw_chart(Svg& svg, const Plot& plot, const std::vector<double>& x_ticks, double top,
                double bottom) {
    const auto ticks = ticks_for(plot, &Plot::Point::y, plot.logarithmic);
    const auto y_of = [&](double value) {
        const double share = plot.logarithmic ? std::log(std::max(value / ticks[0], 1.0)) /
                                                    std::log(ticks.back() / ticks[0])
                                              : (value - ticks[0]) / (ticks.back() - ticks[0]);
        return std::lerp(bottom, top, share);
    };
    const auto x_of = [&](double value) {
        const double span = x_ticks.back() - x_ticks.front();
        return std::lerp(left + 15, right - 15, span > 0 ? (value - x_ticks.front()) / span : 0.5);
    };
    for (const double tick : ticks) {
        svg.line(left, y_of(tick), right, y_of(tick), R"(stroke="#ddd")");
        svg.text(left - 6, y_of(tick) + 4, fmt::format("{:g}", tick), R"(text-anchor="end")");
    }
    const char* centred = R"(text-anchor="middle")";
    for (const double x : x_ticks) {
        svg.line(x_of(x), top, x_of(x), bottom, R"(stroke="#eee")");
        svg.text(x_of(x), bottom + 18, fmt::format("{:g}", x), centred);
    }
    svg.text((left + right) / 2, bottom + 42, plot.x_label, centred);
    svg.text(-(top + bottom) / 2, 20, plot.y_label,
             R"svg(text-anchor="middle" transform="rotate(-90)")svg");
    Labels labels;
    for (std::size_t s = 0; s < plot.series.size(); ++s) {
        const char* colour = colours[s % colours.size()];
        const std::string stroke = fmt::format(R"(stroke="{}" stroke-width="2")", colour);
        const auto& points = plot.series[s].points;
        const bool lone = points.size() == 1;
        for (std::size_t i = 0; i < points.size(); ++i) {
            const double x = x_of(points[i].x);
            const double y = y_of(points[i].y);
            if (i > 0) svg.line(x_of(points[i - 1].x), y_of(points[i - 1].y), x, y, stroke);
            if (plot.markers) draw_marker(svg, x, y, colour, lone);
            labels.add(svg, x, s % 2 == 0 ? y + 14 : y - 7, points[i].label, colour);
        }
        const double y = top + 10 + 20 * static_cast<double>(s);
        if (points.size() > 1) svg.line(right + 15, y, right + 40, y, stroke);
        if (!points.empty() && plot.markers) draw_marker(svg, right + 27, y, colour, lone);
        svg.text(right + 46, y + 4, plot.series[s].name);
    }
}

}  // namespace

std::string draw(const Plot& plot) {
    Svg svg(width, 425, plot.title);
    draw_chart(svg, plot, x_ticks_of(plot), first_top, 370);
    return svg.finish();
}

std::string draw_stacked(const std::vector<Plot>& plots) {
    constexpr int height = 150;
    constexpr int pitch = height + 40;
    Svg svg(width, 65 + pitch * static_cast<int>(plots.size()), plots.at(0).title);
    double top = first_top;
    for (Plot plot : plots) {
        if (top + pitch < first_top + pitch * static_cast<double>(plots.size()))
            plot.x_label.clear();
        draw_chart(svg, plot, x_ticks_of(plots[0]), top, top + height);
        top += pitch;
    }
    return svg.finish();
}

}  // namespace mlstc::picture
