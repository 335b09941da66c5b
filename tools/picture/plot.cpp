#include "tools/picture/plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/picture/svg.hpp"

namespace mlstc::picture {
namespace {

constexpr double left = 80;
constexpr double right = 570;
constexpr double top = 50;
constexpr double bottom = 370;
/// Okabe and Ito's, which colour-blind eyes can tell apart.
constexpr std::array colours{"#0072b2", "#e69f00", "#009e73", "#d55e00",
                             "#cc79a7", "#56b4e9", "#000000", "#999999"};

std::vector<double> ticks_for(const Plot& plot) {
    double least = 1e300;
    double most = 1e-9;
    for (const auto& series : plot.series) {
        for (const double value : series.values) {
            least = std::min(least, std::max(value, 1e-9));
            most = std::max(most, value);
        }
    }
    std::vector<double> ticks{plot.logarithmic ? std::pow(10, std::floor(std::log10(least))) : 0};
    while (ticks.size() < 2 || ticks.back() < most) {
        ticks.push_back(plot.logarithmic ? ticks.back() * 10 : ticks.back() + round_down(most / 4));
    }
    return ticks;
}

}  // namespace

std::string draw(const Plot& plot) {
    const auto ticks = ticks_for(plot);
    const auto y_of = [&](double value) {
        const double share = plot.logarithmic ? std::log(std::max(value / ticks[0], 1.0)) /
                                                    std::log(ticks.back() / ticks[0])
                                              : value / ticks.back();
        return std::lerp(bottom, top, share);
    };
    const auto x_of = [&](double value) {
        const double span = plot.x.back() - plot.x.front();
        return std::lerp(left + 15, right - 15, span > 0 ? (value - plot.x.front()) / span : 0.5);
    };
    Svg svg(740, 425, plot.title);
    for (const double tick : ticks) {
        svg.line(left, y_of(tick), right, y_of(tick), R"(stroke="#ddd")");
        svg.text(left - 6, y_of(tick) + 4, fmt::format("{:g}", tick), R"(text-anchor="end")");
    }
    const char* centred = R"(text-anchor="middle")";
    for (const double x : plot.x) svg.text(x_of(x), bottom + 18, fmt::format("{:g}", x), centred);
    svg.text((left + right) / 2, bottom + 42, plot.x_label, centred);
    svg.text(-(top + bottom) / 2, 20, plot.y_label,
             R"svg(text-anchor="middle" transform="rotate(-90)")svg");
    for (std::size_t s = 0; s < plot.series.size(); ++s) {
        const char* colour = colours[s % colours.size()];
        const std::string stroke = fmt::format(R"(stroke="{}" stroke-width="2")", colour);
        const auto& values = plot.series[s].values;
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (i > 0)
                svg.line(x_of(plot.x[i - 1]), y_of(values[i - 1]), x_of(plot.x[i]), y_of(values[i]),
                         stroke);
            svg.add(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x_of(plot.x[i]),
                    y_of(values[i]), colour);
        }
        const double y = top + 10 + 20 * static_cast<double>(s);
        svg.line(right + 15, y, right + 40, y, stroke);
        svg.text(right + 46, y + 4, plot.series[s].name);
    }
    return svg.finish();
}

}  // namespace mlstc::picture
