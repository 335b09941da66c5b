// What batman-adv tells through its netlink family.
#pragma once

#include "platform/interface.hpp"

namespace mlstc::platform {

struct BatmanSettings {
    std::string algorithm;  ///< BATMAN_IV or BATMAN_V, or empty if it does not answer.
    std::chrono::milliseconds originator_interval{1000};
};
BatmanSettings batman_settings(unsigned mesh);
/// The ports of this bat0 that are cables, and the neighbours on them. It needs CAP_NET_ADMIN.
protocol::Wires batman_wires(const Interfaces& all, unsigned mesh);

}  // namespace mlstc::platform
