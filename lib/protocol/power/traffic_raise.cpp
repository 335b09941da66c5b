#include "protocol/power/traffic_raise.hpp"

namespace mlstc::protocol {

/// Under HWMP each raised node would leave one-way links to the next, so there all follow.
bool TrafficRaise::follows(Time now, const Record& member) const {
    return config_.policy->needs_whole_plan || config_.forwarding == Forwarding::hwmp ||
           member.card.lists(view_.self()) != nullptr ||
           view_.own().card.lists(member.node) != nullptr ||
           now < peers_.get(member.node).heard_at + busy_hold_time;
}

Handle TrafficRaise::find_asker(Time now) const {
    if (!config_.follows_traffic) return 0;
    if (congestion_.busy()) return view_.self();
    for (const Handle node : busy_members_) {
        const Record* member = view_.member(node);
        if (member != nullptr && follows(now, *member)) return node;
    }
    return 0;
}

void TrafficRaise::advance(Clock& clock, Output& out, const View::Changes& changes) {
    const Time now = clock.now();
    if (changes.any) {
        busy_members_.clear();
        for (const Record* member : view_.members()) {
            if (member->presence.busy && member->node != view_.self())
                busy_members_.push_back(member->node);
        }
    }
    const std::uint32_t last_plan = std::exchange(plan_, rollout_.version());
    if (last_plan != 0 && plan_ != 0 && last_plan != plan_ && !power_) lowerings_.take(now);
    loud_since_ = at_top_ || !rollout_.power() ? std::min(loud_since_, now) : never;
    asker_ = find_asker(now);
    if (asker_ != 0) {
        if (!std::exchange(at_top_, true)) {
            repeated_ = now < lowerings().twice;
            out.count(&Counters::traffic_raises);
            if (asker_ != view_.self())
                out.info("going to full power for the traffic at " + view_.name_of(asker_));
        }
        falls_at_ = never;
        power_ = config_.limits.max;
        return;
    }
    if (!power_) return;
    if (at_top_) {
        if (falls_at_ == never) {
            const Duration hold = repeated_ ? repeated_burst_hold_time : Duration{};
            falls_at_ = std::max(lowerings_.ready_at(), now + hold);
        }
        if (!config_.follows_traffic) falls_at_ = now;
        if (!clock.due(falls_at_)) return;
        lowerings_.take(now);
        at_top_ = false;
    }
    for (; power_ && clock.due(falls_at_);
         falls_at_ += config_.change_spacing * give_back_step_time) {
        power_->value -= config_.change_spacing;
        if (*power_ <= rollout_.power().value_or(config_.limits.min)) power_.reset();
    }
}

}  // namespace mlstc::protocol
