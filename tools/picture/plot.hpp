#pragma once

#include <string>
#include <vector>

namespace mlstc::picture {

struct Plot {
    struct Series {
        std::string name;
        std::vector<double> values;  ///< One for each x, and none negative.
    };

    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<double> x;  ///< Rising.
    std::vector<Series> series;
    bool logarithmic = false;
};

/// An SVG line chart.
std::string draw(const Plot& plot);

}  // namespace mlstc::picture
