#pragma once

#include <string>

#include "platform/files.hpp"

namespace mlstc::platform {

constexpr const char* control_socket_name = "control.sock";
/// /run/mlstcd, or /var/run/mlstcd where only that is in RAM, as on OpenWrt.
std::string system_state_dir();
/// Where a dry run keeps its state when it may not write to /run.
std::string user_state_dir();

/// A path that starts with a zero byte is in Linux's abstract namespace.
/// On failure the result is empty, and errno says why.
Fd listen_unix(const std::string& path);
Fd connect_unix(const std::string& path);
/// Whether the socket was left behind by a process that was killed.
bool is_stale_socket(const std::string& path);

}  // namespace mlstc::platform
