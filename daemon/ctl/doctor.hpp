#pragma once

#include <vector>

#include "daemon/ctl/client.hpp"

namespace mlstc::ctl {

/// Checks a node's set-up, and changes nothing. It goes by these flags of mlstcd; with none, by
/// those of the daemon at the socket, or else by the installed config.
Json examine(const std::string& socket, const std::string& instance,
             std::vector<std::string> flags);
std::string findings_table(Json report);

}  // namespace mlstc::ctl
