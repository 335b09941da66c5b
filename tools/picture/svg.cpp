#include "tools/picture/svg.hpp"

#include <cmath>

#include "base/text.hpp"

namespace mlstc::picture {

std::string escape(std::string_view text) {
    std::string out;
    for (const char c : printable(text)) {
        const bool special = c == '<' || c == '>' || c == '&' || c == '"' || c == '\'';
        out += special ? fmt::format("&#{};", int{c}) : std::string(1, c);
        // XML has no U+FFFE or U+FFFF; U+FFFD stands for them.
        if (out.ends_with("\xef\xbf\xbe") || out.ends_with("\xef\xbf\xbf")) out.back() = '\xbd';
    }
    return out;
}

double round_down(double value) {
    const double decade = std::pow(10, std::floor(std::log10(value)));
    return decade * (value >= 5 * decade ? 5 : value >= 2 * decade ? 2 : 1);
}

Svg::Svg(int width, int height, std::string_view title) {
    add(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
        R"(font-family="sans-serif" font-size="12" fill="#222">)",
        width, height);
    add(R"(<title>{}</title><rect width="100%" height="100%" fill="white"/>)", escape(title));
    text(20, 28, title, R"(font-size="16" font-weight="bold")");
}

void Svg::line(double x1, double y1, double x2, double y2, std::string_view attributes) {
    add(R"(<line x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}" {}/>)", x1, y1, x2, y2,
        attributes);
}

void Svg::text(double x, double y, std::string_view words, std::string_view attributes) {
    add(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", x, y, attributes, escape(words));
}

}  // namespace mlstc::picture
