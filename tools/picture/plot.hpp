#pragma once

#include <string>
#include <vector>

namespace mlstc::picture {

struct Plot {
    struct Point {
        double x = 0;  ///< It is not negative, and on a logarithmic axis neither is y.
        double y = 0;
        std::string label{};
    };
    /// Its points are joined in order. With none, it is only a line of text in the legend.
    struct Series {
        std::string name;
        std::vector<Point> points{};
    };

    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<double> x_ticks;  ///< Rising. If there are none, they go in even steps from 0.
    std::vector<Series> series;
    bool logarithmic = false;  ///< The y axis.
    bool markers = true;
};

/// An SVG line chart.
std::string draw(const Plot& plot);
/// Low charts, one above the other. They share the first one's title and x axis.
std::string draw_stacked(const std::vector<Plot>& plots);

}  // namespace mlstc::picture
