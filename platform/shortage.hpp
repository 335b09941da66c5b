// Says which resource ran out, since the system's own words for that do not.
#pragma once

#include <exception>
#include <string>

namespace mlstc::platform {

constexpr const char* out_of_memory =
    "ran out of memory; free some, or raise its limit (ulimit -v, or the service's MemoryMax)";

/// Why a thread or a process has just failed to start, going by errno.
std::string describe_failed_start();
/// The exception's own text, unless it stands for a lack of memory or of threads. Call it first
/// thing in the handler, since it may go by errno.
std::string describe_exception(const std::exception& error);

}  // namespace mlstc::platform
