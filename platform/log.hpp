// spdlog, kept to one source file because it is slow to compile.
#pragma once

#include <string_view>

namespace mlstc::platform {

/// One of debug, info, warning or error. Throws an Error.
void check_log_level(std::string_view level);
void start_log(std::string_view level);

void log_debug(std::string_view text);
void log_info(std::string_view text);
void log_warning(std::string_view text);

}  // namespace mlstc::platform
