#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::platform {

struct Interface {
    std::string name;
    unsigned index = 0;
    protocol::Station address = 0;
    bool batman = false;  ///< batman-adv's own interface, which floods multicast.
};

std::vector<std::string> interface_names();
std::optional<Interface> find_interface(const std::string& name);
/// Throws an Error that lists the interfaces there are.
Interface require_interface(const std::string& name);

protocol::Station to_station(const void* six_bytes);

}  // namespace mlstc::platform
