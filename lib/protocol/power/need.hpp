#pragma once

#include <string_view>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::protocol {

/// One reason for the node to send with at least some power.
struct Need {
    enum class Kind {
        lasting,
        brief,       ///< It lasts moments, so the power that is reported leaves it out.
        explaining,  ///< It raises nothing, and is listed only if a lasting need asks for as much.
    };

    /// The tests at a lower power during which the node can do without it.
    enum class Test { none, of_floor, any };

    std::string_view cause;  ///< A fixed word for scripts. docs/protocol.md lists them.
    Dbm power;
    std::string reason;     ///< For people. `mlstcctl status` shows it after "because".
    std::string neighbour;  ///< The id of the node that it is for, or empty if there is none.
    Kind kind = Kind::lasting;
    Test yields_to = Test::none;
    Time until = never;      ///< When it ends or is next reviewed, if a timer decides that.
    bool published = false;  ///< It lasts, so the leader counts it in the hottest node's energy.

    /// For people: what ends it. Empty for the plan.
    std::string_view ends() const;
    bool brief() const { return kind == Kind::brief; }
};
using Needs = std::vector<Need>;

}  // namespace mlstc::protocol
