#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::platform {

/// A network device, as the kernel lists it.
struct Interface {
    std::string name;
    unsigned index = 0;
    protocol::Station address = 0;
    std::string kind;     ///< Such as bridge, batadv or vlan. Empty for hardware.
    unsigned master = 0;  ///< The bridge or bat0 of which it is a port, if any.
    unsigned parent = 0;  ///< The device that a VLAN or a VXLAN is on.
    bool up = false;
    bool carrier = false;
    bool ipv6_disabled = false;
    bool has_ipv4 = false;
    bool has_ipv6 = false;

    bool bridge() const { return kind == "bridge"; }
    bool batman() const { return kind == "batadv"; }
};
using Interfaces = std::vector<Interface>;

/// Those of this network namespace. Empty if the kernel did not give a whole list.
Interfaces list_interfaces();
/// Null if there is none.
const Interface* find_in(const Interfaces& all, const std::string& name);
const Interface* find_in(const Interfaces& all, unsigned index);

enum class LinkState { down, up, running };
/// A device that does not exist is down.
LinkState link_state_of(const std::string& name);
/// 0 if there is none. Unlike the functions above, this never waits for a busy driver.
unsigned index_of(const std::string& name);
/// Gives its index, or throws an Error that lists the interfaces there are.
unsigned require_interface(const std::string& name);

}  // namespace mlstc::platform
