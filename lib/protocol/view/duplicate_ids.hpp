#pragma once

#include "protocol/view/view.hpp"

namespace mlstc::protocol {

/// Warns of members that share an id. They are planned as the separate nodes that they are, but
/// nobody can tell them apart.
class DuplicateIds {
public:
    DuplicateIds(Context& context, const View& view) : context_(context), view_(view) {}

    void advance(const View::Changes& changes);

private:
    Context& context_;
    const View& view_;
    Time look_at_ = never;
    std::pair<Handle, Handle> suspects_;
    RateLimit warnings_{repeated_warning_rate};
};

}  // namespace mlstc::protocol
