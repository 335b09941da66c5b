#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "tools/formats/csv.hpp"
#include "tools/formats/layout.hpp"

namespace mlstc::formats {
namespace {

using radio::Position;
using Column = std::optional<std::size_t>;

struct Columns {
    Position::Frame frame = Position::Frame::metres;
    Column id, x, y, z, min_power, max_power, battery, gateway;
    std::size_t count = 0;
};

Column x_column(const CsvRow& row) {
    return find_column(row, {"x", "xm", "xlocation", "xpos", "posx", "xposition", "positionx",
                             "xcoord", "xcoordinate", "easting", "east"});
}

Column y_column(const CsvRow& row) {
    return find_column(row, {"y", "ym", "ylocation", "ypos", "posy", "yposition", "positiony",
                             "ycoord", "ycoordinate", "northing", "north"});
}

Column latitude_column(const CsvRow& row) {
    return find_column(row, {"lat", "latitude", "latdeg", "gpslat", "gpslatitude"});
}

Column longitude_column(const CsvRow& row) {
    return find_column(row,
                       {"lon", "lng", "long", "longitude", "londeg", "gpslon", "gpslongitude"});
}

bool is_header(const CsvRow& row) {
    const auto has = [&](Column (*find)(const CsvRow&)) {
        return std::ranges::any_of(row.cells, [&](const auto& cell) {
            return find({0, {cell}}).has_value();
        });
    };
    return (has(x_column) && has(y_column)) || (has(latitude_column) && has(longitude_column));
}

/// Of a list of nodes, for use with measured links.
bool is_bare_header(const CsvRow& row) {
    return row.cells.size() == 1 && lower_case(row.cells[0]) == "id";
}

bool is_data(const CsvRow& row) {
    return row.cells.size() >= 3 && row.cells.size() <= 4 &&
           std::all_of(row.cells.begin() + 1, row.cells.end(), CsvNumbers::looks_numeric);
}

Columns read_header(const CsvRow& row) {
    Columns columns{Position::Frame::metres,
                    find_column(row, {"id", "nodeid", "node", "moteid", "name", "nodename",
                                      "hostname", "host", "label", "station", "site", "mac"}),
                    x_column(row),
                    y_column(row),
                    find_column(row, {"z", "zm", "zlocation", "zpos", "posz", "zcoord", "alt",
                                      "altm", "altitude", "elevation", "ele", "height"}),
                    find_column(row, {"minpower", "minpowerdbm"}),
                    find_column(row, {"maxpower", "maxpowerdbm"}),
                    find_column(row, {"battery", "batterywh", "batterycapacity"}),
                    find_column(row, {"gateway", "isgateway"}),
                    row.cells.size()};
    if (latitude_column(row) && longitude_column(row)) {
        if (columns.x && columns.y) {
            throw Error("line {}: there are both x,y and lat,lon; remove or rename one pair",
                        row.line);
        }
        columns.frame = Position::Frame::wgs84;
        columns.x = longitude_column(row);
        columns.y = latitude_column(row);
    }
    for (const Column column : {columns.x, columns.y, columns.z}) {
        const bool degrees = columns.frame == Position::Frame::wgs84 && column != columns.z;
        const std::string unit = Heading(row.cell(column)).unit;
        if (!degrees && !unit.empty() && unit != "m" && !unit.starts_with("met")) {
            throw Error("line {}: {} is not in metres; convert it", row.line,
                        quote(row.cell(column)));
        }
    }
    // A first column that is nothing else holds the ids, whatever it is called.
    const auto taken = {columns.x,         columns.y,       columns.z,      columns.min_power,
                        columns.max_power, columns.battery, columns.gateway};
    if (!columns.id && std::ranges::find(taken, Column{0}) == taken.end()) columns.id = 0;
    return columns;
}

std::optional<radio::Dbm> power_at(const CsvNumbers& numbers, const CsvRow& row, Column column) {
    const auto value = numbers.at(row, column);
    if (!value) return std::nullopt;
    if (*value != std::floor(*value) || std::abs(*value) > radio::highest_power.value) {
        throw Error("line {}: {} is not a whole dBm from -60 to 60", row.line,
                    quote(row.cell(column)));
    }
    return radio::Dbm{static_cast<int>(*value)};
}

LayoutNode read_node(const CsvRow& row, const Columns& columns, const CsvNumbers& numbers) {
    check_width(row, columns.count);
    LayoutNode node{std::string(from_csv_cell(row.cell(columns.id))),
                    fmt::format("line {}", row.line),
                    {},
                    power_at(numbers, row, columns.min_power),
                    power_at(numbers, row, columns.max_power)};
    node.battery = row.cell(columns.battery);
    if (CsvNumbers::looks_numeric(node.battery))
        node.battery = fmt::format("{}", *numbers.at(row, columns.battery));
    const std::string mark = lower_case(row.cell(columns.gateway));
    node.gateway = mark == "1" || mark == "true" || mark == "yes" || mark == "y" || mark == "x";
    const auto x = numbers.at(row, columns.x);
    const auto y = numbers.at(row, columns.y);
    if (x.has_value() != y.has_value()) {
        throw Error("line {}: half a position; give both coordinates, or neither", row.line);
    }
    if (x) node.position = Position{columns.frame, *x, *y, numbers.at(row, columns.z)};
    return node;
}

/// Whether coordinates that are taken as metres could as well be degrees.
bool could_be_degrees(const Layout& layout) {
    const Position* first = nullptr;
    int placed = 0;
    for (const LayoutNode& node : layout.nodes) {
        if (!node.position) continue;
        const Position& p = *node.position;
        if (placed++ == 0) first = &p;
        if (std::max(std::abs(p.x), std::abs(p.y)) > 180 ||
            std::max(std::abs(p.x - first->x), std::abs(p.y - first->y)) >= 1) {
            return false;
        }
    }
    return placed > 1 && std::max(std::abs(first->x), std::abs(first->y)) > 4;
}

/// Throws unless a table without a header can only be id,x,y[,z] in metres.
void check_headless(const Csv& csv, const Layout& layout) {
    for (const CsvRow& row : csv.preamble) {
        if (row.cells.size() < 3 || (csv.delimiter == ' ' && row.cells.size() > 4)) continue;
        throw Error(
            "line {}: this is neither id,x,y nor a header that is known; head the columns "
            "id,x,y or id,lat,lon",
            row.line);
    }
    const auto fraction = [](const LayoutNode& node) {
        return CsvNumbers::looks_numeric(node.id) &&
               node.id.find_first_of(".,") != std::string::npos;
    };
    if (std::ranges::any_of(layout.nodes, fraction) || could_be_degrees(layout)) {
        throw Error(
            "line {}: with no header it is not clear what the columns are; add one, such as "
            "id,x,y or id,lat,lon or x,y,z",
            csv.rows[0].line);
    }
}

}  // namespace

Layout parse_csv_layout(std::string_view text) {
    auto csv = read_csv(text, is_header, max_layout_nodes);
    if (!csv) csv = read_csv(text, is_bare_header, max_layout_nodes);
    const bool headed = csv.has_value();
    if (!headed) csv = read_csv(text, is_data, max_layout_nodes - 1);
    if (!csv) {
        throw Error("line 1: no table of positions found; head the columns id,x,y or id,lat,lon");
    }
    const Columns columns = headed
                                ? read_header(csv->rows[0])
                                : Columns{Position::Frame::metres, 0, 1, 2, 3, {}, {}, {}, {}, 4};
    const auto rows = std::span(csv->rows).subspan(headed ? 1 : 0);
    const CsvNumbers numbers(csv->delimiter, rows,
                             {columns.x, columns.y, columns.z, columns.battery});

    Layout layout;
    for (const CsvRow& row : rows) {
        if (headed && row.cells == csv->rows[0].cells) continue;  // Files that were joined.
        if (&row == &rows.back() && is_total(row.cell(columns.id))) {
            layout.warnings.push_back(
                fmt::format("line {} is taken as a total, not a node", row.line));
            continue;
        }
        layout.nodes.push_back(read_node(row, columns, numbers));
        if (!columns.id) layout.nodes.back().id = fmt::format("n{}", layout.nodes.size());
    }
    if (!headed) {
        check_headless(*csv, layout);
        layout.warnings.push_back(fmt::format(
            "there is no header; reading id,x,y[,z] in metres from line {}", rows[0].line));
    } else if (columns.frame == Position::Frame::metres && could_be_degrees(layout)) {
        layout.warnings.emplace_back(
            "all nodes lie within a metre; if x and y are degrees, head "
            "them lon and lat");
    }
    return layout;
}

}  // namespace mlstc::formats
