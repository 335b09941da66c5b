#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "platform/files.hpp"
#include "radio/position.hpp"
#include "radio/units.hpp"

namespace mlstc::formats {

constexpr std::size_t max_layout_nodes = 100'000;
constexpr std::size_t max_file_bytes = std::size_t{64} << 20U;

struct LayoutNode {
    std::string id;
    std::string origin;  ///< Where the file has it, such as "line 3".
    std::optional<radio::Position> position;
    std::optional<radio::Dbm> min_power;
    std::optional<radio::Dbm> max_power;
    std::string battery;  ///< As written.
    bool gateway = false;
};

struct Layout {
    std::vector<LayoutNode> nodes;  ///< In the file's order.
    std::vector<std::string> warnings;
};

/// CSV, GeoJSON, meshviewer.json or NetJSON, told by content. Throws an Error that names the place
/// and the cause.
Layout parse_layout(std::string bytes);
Layout read_layout(const std::string& path);

/// Gives the file's bytes to the parser, and puts its name before any Error. - is standard input.
template <typename Parser>
auto parse_file(const std::string& path, const Parser& parse) {
    std::string bytes = platform::read_file(path == "-" ? "/dev/stdin" : path, max_file_bytes);
    try {
        return parse(std::move(bytes));
    } catch (const Error& error) {
        throw Error("{}: {}", path, error.what());
    }
}

/// A text file's bytes as UTF-8. Throws an Error if they are none, or no text.
std::string as_text(std::string bytes);
/// Throws an Error unless this can name a node.
void check_id(std::string_view id, std::string_view origin);

Layout parse_csv_layout(std::string_view text);
Layout parse_json_layout(std::string_view text);

}  // namespace mlstc::formats
