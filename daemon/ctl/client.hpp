#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "base/error.hpp"

namespace mlstc::ctl {

using Json = nlohmann::json;

/// A node runs one daemon for each radio. One may have the state folder itself, and the others each
/// have a folder in that.
struct Instance {
    std::string name;
    std::string socket;
};
constexpr const char* main_instance = "main";

/// Those that have a control socket.
std::vector<Instance> find_instances();
/// With no name, that of the main instance, or else of the only one. Throws an Error if that leaves
/// a choice.
std::string find_socket(const std::string& instance);

/// A daemon holds the socket, and does not answer.
class StuckDaemon : public Error {
public:
    using Error::Error;
};

/// One request, and its answer. Throws an Error if there is none, or if it is a refusal.
Json ask(const std::string& path, const std::string& command, Json arguments = {});

}  // namespace mlstc::ctl
