#pragma once

#include "cli/command_line.hpp"

namespace mlstc::tools {

cli::Command plan_command();
cli::Command compare_command();
cli::Command calibrate_command();
cli::Command simulate_command();
cli::Command map_command();

constexpr const char* layout_help =
    "CSV with id,x,y[,z] or id,lat,lon; GeoJSON; meshviewer.json; NetJSON; - for stdin";

/// One line on standard error.
void warn(std::string_view text);

/// Throws an Error, before any work is done, if writing there would fail or replace an input.
void check_output(const std::string& path, std::initializer_list<std::string> inputs);
/// To standard output if the path is empty.
void write_output(const std::string& path, std::string_view content);

}  // namespace mlstc::tools
