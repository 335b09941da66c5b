#pragma once

#include <string>
#include <vector>

namespace mlstc::cli {

using Row = std::vector<std::string>;

/// Lines up the rows in columns. Each letter of `alignment` is l or r, for one column.
std::string format_table(const std::vector<Row>& rows, std::string_view alignment);

}  // namespace mlstc::cli
