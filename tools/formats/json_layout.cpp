// GeoJSON (RFC 7946), meshviewer.json and NetJSON's NetworkGraph.
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"
#include "tools/formats/layout.hpp"

namespace mlstc::formats {
namespace {

using Json = nlohmann::json;
using radio::Position;

constexpr int max_depth = 100;

/// The line on which each element starts, of the top object's array with this key. The parser
/// does not tell, and this pass also refuses what is too large before any of it is built.
std::vector<int> element_lines(std::string_view text, std::string_view key) {
    std::vector<int> lines;
    int line = 1;
    int depth = 0;
    bool wanted = false;
    bool expecting = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const char c = text[i];
        line += c == '\n' ? 1 : 0;
        if (c == ' ' || c == '\t' || c == '\n') continue;
        if (std::exchange(expecting, false) && c != ']') lines.push_back(line);
        if (c == '"') {
            const std::size_t first = ++i;
            while (i < text.size() && text[i] != '"') i += text[i] == '\\' ? 2 : 1;
            if (depth == 1) wanted = text.substr(first, i - first) == key;
        }
        depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
        expecting = wanted && depth == 2 && (c == '[' || c == ',');
        if (depth > max_depth) throw Error("line {}: nested more than {} deep", line, max_depth);
        if (lines.size() > max_layout_nodes) {
            throw Error("more than {} nodes, which is the limit", max_layout_nodes);
        }
    }
    return lines;
}

/// The first of these members that is there and not null, or null.
const Json& member(const Json& object, std::initializer_list<const char*> keys) {
    static const Json null;
    for (const char* key : keys) {
        const auto found = object.find(key);
        if (found == object.end() || found->is_null()) continue;
        if (!found->is_string() || !found->get_ref<const std::string&>().empty()) return *found;
    }
    return null;
}

std::string text_of(const Json& value) {
    return value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
}

std::optional<double> number_of(const Json& value) {
    if (value.is_null()) return std::nullopt;
    if (const auto number = parse_number(trim(text_of(value)))) return number;
    throw Error("{} is not a number", quote(text_of(value)));
}

Position from_array(const Json& list, Position::Frame frame) {
    if (!list.is_array() || list.size() < 2 || list[0].is_null() || list[1].is_null()) {
        throw Error("{} is not a list of two or three coordinates", quote(list.dump()));
    }
    return {frame, *number_of(list[0]), *number_of(list[1]),
            list.size() > 2 ? number_of(list[2]) : std::nullopt};
}

std::optional<Position> position_in(const Json& node) {
    const Json& nested = member(node, {"location"});
    const Json& place = nested.is_object() ? nested : node;
    const auto lat = number_of(member(place, {"latitude", "lat"}));
    const auto lon = number_of(member(place, {"longitude", "lng", "lon"}));
    if (lat.has_value() != lon.has_value()) {
        throw Error("half a position; give both coordinates, or neither");
    }
    if (lat) {
        return Position{Position::Frame::wgs84, *lon, *lat,
                        number_of(member(place, {"altitude", "alt"}))};
    }
    const Json& metres = member(node, {"position"});
    if (metres.is_array()) return from_array(metres, Position::Frame::metres);
    return std::nullopt;
}

/// Nothing if it is a line or an area.
std::optional<LayoutNode> read_node(const Json& entry, bool feature) {
    if (!entry.is_object()) throw Error("{} is not an object", quote(entry.dump()));
    const Json& details = member(entry, {"properties", "nodeinfo"});
    const auto field = [&](std::initializer_list<const char*> keys) -> const Json& {
        return member(entry, keys).is_null() ? member(details, keys) : member(entry, keys);
    };
    const Json& id = field({"id", "node_id"});
    if (id.is_structured()) throw Error("the id {} is not text", quote(id.dump()));
    LayoutNode node{text_of(id.is_null() ? field({"name", "hostname", "label"}) : id)};
    node.battery = text_of(field({"battery"}));
    node.gateway = field({"is_gateway"}) == true || field({"gateway"}) == true;
    const Json& geometry = member(entry, {"geometry"});
    if (!feature) {
        node.position = position_in(entry);
        if (!node.position) node.position = position_in(details);
    } else if (!geometry.is_null()) {
        if (member(geometry, {"type"}) != "Point") return std::nullopt;
        const Json& coordinates = member(geometry, {"coordinates"});
        if (!coordinates.empty()) node.position = from_array(coordinates, Position::Frame::wgs84);
    }
    return node;
}

Json parse(std::string_view text) {
    try {
        return Json::parse(text);
    } catch (const Json::exception& error) {
        std::string_view cause = error.what();
        cause.remove_prefix(cause.find("] ") + 2);
        if (cause.starts_with("parse error at ")) cause.remove_prefix(cause.find("line"));
        throw Error("{}; this is not valid JSON", printable(cause.substr(0, 200)));
    }
}

void check_frame(const Json& file) {
    const std::string name =
        text_of(member(member(member(file, {"crs"}), {"properties"}), {"name"}));
    if (!name.empty() && !name.ends_with("CRS84") && !name.ends_with(":4326")) {
        throw Error("the coordinates are in {}; export them as WGS84", quote(name));
    }
}

}  // namespace

Layout parse_json_layout(std::string_view text) {
    const auto feature_lines = element_lines(text, "features");
    const auto node_lines = element_lines(text, "nodes");
    const Json file = parse(text);
    const bool features = member(file, {"features"}).is_array();
    const Json& entries = member(file, {features ? "features" : "nodes"});
    if (!entries.is_array()) {
        throw Error(
            "line 1: there is no list of \"nodes\" or \"features\"; give meshviewer.json, "
            "one NetJSON NetworkGraph or a GeoJSON FeatureCollection");
    }
    check_frame(file);
    const auto& lines = features ? feature_lines : node_lines;
    Layout layout;
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const std::string origin = fmt::format("line {} ({} {})", i < lines.size() ? lines[i] : 1,
                                               features ? "feature" : "node", i + 1);
        try {
            auto node = read_node(entries[i], features);
            if (!node) continue;
            if (node->id.empty() && features) node->id = fmt::format("feature{}", i + 1);
            node->origin = origin;
            layout.nodes.push_back(std::move(*node));
        } catch (const Error& error) {
            throw Error("{}: {}", origin, error.what());
        }
    }
    if (layout.nodes.size() < entries.size()) {
        layout.warnings.push_back(fmt::format("left out: {} feature(s) that are not points",
                                              entries.size() - layout.nodes.size()));
    }
    return layout;
}

}  // namespace mlstc::formats
