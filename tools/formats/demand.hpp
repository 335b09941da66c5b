// The traffic to plan for: CSV with from,to,mbps.
#pragma once

#include <string>
#include <vector>

namespace mlstc::formats {

constexpr std::size_t max_demand_rows = 1'000'000;
constexpr double max_flow_mbps = 100'000;

struct DemandRow {
    std::string from;
    std::string to;
    double mbps = 0;
};

struct DemandFile {
    std::vector<DemandRow> flows;  ///< One for each ordered pair, with its rows added up.
    std::vector<std::string> warnings;
};

/// Throws an Error that names the line.
DemandFile parse_demand(std::string bytes);
DemandFile read_demand(const std::string& path);

}  // namespace mlstc::formats
