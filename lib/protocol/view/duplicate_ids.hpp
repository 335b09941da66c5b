#pragma once

#include "protocol/view/view.hpp"
#include "protocol/wire/output.hpp"

namespace mlstc::protocol {

/// Warns of members that share an id. They are planned as the separate nodes that they are, but
/// an operator cannot tell them apart.
class DuplicateIds {
public:
    void advance(Clock& clock, Output& out, const View& view, const View::Changes& changes,
                 Duration gossip_time);

private:
    Time look_at_ = never;
    std::pair<Handle, Handle> suspects_;  ///< Found at the last look.
    Time suspected_at_ = never;           ///< When those two were first found.
    RateLimit warnings_{repeated_warning_rate};
};

}  // namespace mlstc::protocol
