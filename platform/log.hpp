// spdlog, kept to one source file because it is slow to compile.
#pragma once

#include <string_view>

namespace mlstc::platform {

/// The level is debug, info, warning or error. On standard error each line has its time, unless
/// that is the journal, which gets the priority instead.
void start_log(std::string_view level, bool to_syslog);

void log_debug(std::string_view text);
void log_info(std::string_view text);
void log_warning(std::string_view text);

}  // namespace mlstc::platform
