#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace mlstc::picture {

/// Any bytes, as text that XML takes for nothing else.
std::string escape(std::string_view text);

/// 1, 2 or 5 times a power of ten: the largest that is no more than this.
double round_down(double value);

/// An SVG document on a white ground, in pixels from the top left.
class Svg {
public:
    Svg(int width, int height, std::string_view title);

    /// Adds markup. Users' text must be escaped.
    template <typename... Args>
    void add(fmt::format_string<Args...> format, Args&&... args) {
        out_ += fmt::format(format, std::forward<Args>(args)...) + "\n";
    }
    void line(double x1, double y1, double x2, double y2, std::string_view attributes = "");
    void text(double x, double y, std::string_view words, std::string_view attributes = "");
    std::string finish() const { return out_ + "</svg>\n"; }

private:
    std::string out_;
};

}  // namespace mlstc::picture
