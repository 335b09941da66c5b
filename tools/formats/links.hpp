// Measured links: CSV with from,to,tx_dbm,rssi_dbm.
#pragma once

#include <string>
#include <vector>

#include "radio/units.hpp"

namespace mlstc::formats {

constexpr std::size_t max_link_rows = 2'000'000;

struct MeasuredLink {
    std::string from;
    std::string to;
    radio::Decibels loss;  ///< The median of its rows.
};

struct Links {
    std::vector<MeasuredLink> links;  ///< One for each direction that was heard.
    std::vector<std::string> warnings;
};

/// A row with no tx_dbm is taken as sent at `usual_power`. Throws an Error that names the line.
Links parse_links(std::string bytes, radio::Dbm usual_power);
Links read_links(const std::string& path, radio::Dbm usual_power);

}  // namespace mlstc::formats
