#pragma once

#include "radio/air/settings.hpp"

namespace mlstc::cli {

/// A card's own rates: rows of Mb/s and dBm, slowest first. A header may put the two columns
/// anywhere among others. Throws an Error that names the line.
radio::RateTable parse_rate_table(std::string name, std::string bytes);
radio::RateTable read_rate_table(const std::string& path);

}  // namespace mlstc::cli
