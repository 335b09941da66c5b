#pragma once

#include "cli/command_line.hpp"

namespace mlstc::tools {

cli::Command plan_command();
cli::Command simulate_command();

/// One line on standard error.
void warn(std::string_view text);

}  // namespace mlstc::tools
