#include "protocol/view/pause.hpp"

namespace mlstc::protocol {
namespace {

/// The least count above this one that means the same as `paused`.
std::uint32_t count_after(std::uint32_t count, bool paused) {
    return count + (PauseOrder{count}.paused() == paused ? 2 : 1);
}

}  // namespace

void Pause::give(Time now, bool paused) {
    restore({count_after(order_.count, paused), now});
    unshared_until_ = now + fresh_order_time;
}

void Pause::restore(const PauseOrder& order) {
    order_ = timed_ = order;
    forget_timed_at_ = never;
}

void Pause::advance(Clock& clock, const View::Changes& changes) {
    if (clock.due(forget_timed_at_)) restore(order_);
    if (!changes.cards && !changes.notices) return;
    PauseOrder highest;
    for (const Record* record : view_.members()) {
        if (record->node == view_.self()) continue;
        const PauseOrder& noticed = record->notice.order;
        const std::uint32_t count = record->card.pauses;
        const auto given_at = noticed.count == count ? noticed.given_at : std::nullopt;
        if (std::tie(count, given_at) > std::tie(highest.count, highest.given_at))
            highest = {count, given_at};
        if (count == order_.count) unshared_until_ = long_ago;
        // A later order with a lower count may say the same as the one that stands.
        if (given_at && order_.given_at && record->card.paused() == paused() &&
            *given_at > *order_.given_at + order_time_tolerance) {
            restore({order_.count, given_at});
        }
    }
    if (highest.count > order_.count ||
        (highest.count == order_.count && highest.given_at && !order_.given_at))
        adopt(clock, highest);
}

void Pause::adopt(Clock& clock, const PauseOrder& highest) {
    // A node of the first release tells no times.
    const bool own_is_later =
        highest.given_at ? timed_.given_at > highest.given_at : clock.now() < unshared_until_;
    if (own_is_later && timed_.paused() == highest.paused()) {
        restore({highest.count, timed_.given_at});
    } else if (own_is_later && repeats_.take(clock.now())) {
        restore({highest.count + 1, timed_.given_at});
    } else if (highest.given_at) {
        restore(highest);
    } else {
        order_ = highest;
        clock.wake_by(forget_timed_at_ = clock.now() + fresh_order_time);
    }
}

}  // namespace mlstc::protocol
