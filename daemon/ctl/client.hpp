#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace mlstc::ctl {

using Json = nlohmann::json;

/// Sends one command to the daemon at this socket, or at the default one if the path is empty.
/// Throws an Error if no daemon answers, or if it refuses.
Json ask(const std::string& socket, const std::string& command);

}  // namespace mlstc::ctl
