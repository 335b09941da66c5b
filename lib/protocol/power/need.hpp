#pragma once

#include <string_view>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::protocol {

/// One reason for the node to send with at least some power.
struct Need {
    /// A fixed word for scripts, such as "lost_link". docs/protocol.md lists them.
    std::string_view cause;
    Dbm power;
    std::string reason;  ///< For people. It completes "the power is what it is because ...".
    std::string
        neighbour;       ///< The id of the node that it is for, or empty if there is no one node.
    bool brief = false;  ///< It lasts moments, so the power that is reported leaves it out.
};
using Needs = std::vector<Need>;

}  // namespace mlstc::protocol
