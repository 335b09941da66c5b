#pragma once

#include "base/random.hpp"
#include "protocol/timings.hpp"

namespace mlstc::protocol {

/// Tells a component the time, and notes the earliest deadline that any is waiting for. A component
/// asks due() each time it runs, and so needs no timers of its own.
class Clock {
public:
    explicit Clock(Time now) : now_(now), wake_(now) {}

    Time now() const { return now_; }
    void wake_by(Time deadline) { wake_ = std::min(wake_, std::max(deadline, now_)); }
    void wake_now() { wake_ = now_; }
    bool due(Time deadline) {
        if (now_ < deadline) wake_by(deadline);
        return now_ >= deadline;
    }

private:
    friend class Node;  // It alone moves the time on, and reads the deadline.

    Time now_;
    Time wake_;
};

inline Duration jittered(Duration interval, Random& random) {
    const Duration spread = interval * 2 / jitter_parts;
    return interval * (jitter_parts - 1) / jitter_parts +
           Duration(random.below(spread.count() + 1));
}

/// A token bucket: allows a few events at once, and then one in each interval.
class RateLimit {
public:
    explicit RateLimit(Rate rate)
        : interval_(rate.interval), slack_(rate.interval * (rate.burst - 1)) {}

    Time ready_at() const { return paid_until_ - slack_; }
    bool take(Time now) {
        if (now < ready_at()) return false;
        paid_until_ = std::max(paid_until_, now) + interval_;
        return true;
    }
    /// As take(), but a refusal wakes the clock when the next one is allowed.
    bool take(Clock& clock) { return clock.due(ready_at()) && take(clock.now()); }

private:
    Duration interval_;
    Duration slack_;
    Time paid_until_ = long_ago;
};

/// Waits for a run of changes to end, but not for ever.
class Debounce {
public:
    void touch(Time now) {
        first_ = std::min(first_, now);
        last_ = now;
    }
    bool pending() const { return first_ != never; }
    bool due(Clock& clock, Duration quiet, Duration longest) const {
        return pending() && clock.due(std::min(last_ + quiet, first_ + longest));
    }
    void clear() { first_ = never; }

private:
    Time first_ = never;
    Time last_ = long_ago;
};

}  // namespace mlstc::protocol
