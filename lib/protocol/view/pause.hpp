#pragma once

#include "protocol/view/view.hpp"

namespace mlstc::protocol {

/// Follows the operator's latest order to pause or resume. The highest count among the members
/// stands. Parts of a mesh that were apart have counted separately, so a node that knows of a later
/// order than the one with the highest count gives that order again, with a higher count still.
class Pause {
public:
    explicit Pause(const View& view) : view_(view) {}

    /// An operator gives an order on this node.
    void give(Time now, bool paused);
    /// Takes up the order of an earlier run.
    void restore(const PauseOrder& order);
    void advance(Clock& clock, const View::Changes& changes);

    bool paused() const { return order_.paused(); }
    const PauseOrder& order() const { return order_; }

private:
    void adopt(Clock& clock, const PauseOrder& highest);

    const View& view_;
    PauseOrder order_;
    /// The latest order whose time is known. It may be overtaken, for as long as the time of the
    /// one that overtook it may still arrive.
    PauseOrder timed_;
    Time forget_timed_at_ = never;
    Time unshared_until_ = long_ago;  ///< It was just given here, and no other node has it yet.
    RateLimit repeats_{order_repeat_rate};
};

}  // namespace mlstc::protocol
