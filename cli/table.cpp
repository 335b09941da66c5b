#include "cli/table.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace mlstc::cli {
namespace {

std::size_t width(const std::string& text) {
    const auto starts_character = [](unsigned char c) { return (c & 0xc0U) != 0x80; };
    return std::ranges::count_if(text, starts_character);
}

}  // namespace

std::string format_table(const std::vector<Row>& rows, std::string_view alignment) {
    std::vector<std::size_t> widths(alignment.size());
    for (const Row& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            widths.at(i) = std::max(widths.at(i), width(printable(row[i])));
        }
    }
    std::string out;
    for (const Row& row : rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
            const std::string cell = printable(row[i]);
            const std::string padding(widths[i] - width(cell), ' ');
            out += (i == 0 ? "" : "  ") + (alignment[i] == 'r' ? padding + cell : cell + padding);
        }
        out.erase(out.find_last_not_of(' ') + 1);
        out += '\n';
    }
    return out;
}

}  // namespace mlstc::cli
