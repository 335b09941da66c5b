#include "protocol/power/driver_check.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

void DriverCheck::receive(const Peers::Arrival& arrival, Dbm power) {
    const wire::Packet& packet = arrival.packet;
    if (!context_.config.measure || !arrival.peer.verified || !packet.has_verdict() ||
        packet.to() == 0)
        return;
    // An overshoot may have raised this node already, to keep the link.
    const Dbm judged{packet.verdict().power()};
    const radio::PowerRange& limits = context_.config.limits;
    if (judged > power || judged < limits.min || judged >= limits.max) return;
    if (std::exchange(judged_power_, judged) != judged) verdicts_.clear();
    if (verdicts_.size() < max_watched) verdicts_[arrival.peer.node] = packet.verdict().kind();
    decide_at_ = std::min(decide_at_, context_.now() + verdict_collection_time);
    context_.clock.wake_by(decide_at_);
}

void DriverCheck::decide() {
    const auto most_say = [&](wire::Verdict::Kind kind) {
        return 2 * std::ranges::count_if(verdicts_,
                                         [&](const auto& item) { return item.second == kind; }) >
               std::ssize(verdicts_);
    };
    obeys_ = most_say(wire::Verdict::OBEYED);
    if (most_say(wire::Verdict::IGNORED)) {
        ignores_ = true;
        context_.note(
            Note::Level::warning,
            fmt::format("the signal did not fall at {} dBm: this driver ignores power requests, so "
                        "this node is planned as fixed; try the other --power-scope",
                        judged_power_.value));
    } else if (most_say(wire::Verdict::OVERSHOT)) {
        floor_ = Dbm{judged_power_.value + overshoot_clearance_db};
        context_.note(
            Note::Level::warning,
            fmt::format(
                "the signal fell far more than the power at {} dBm, so this node stays above that",
                judged_power_.value));
    } else {
        return;
    }
    forgive_at_ = context_.now() + driver_finding_life;
    context_.clock.wake_by(forgive_at_);
}

bool DriverCheck::advance() {
    const auto before = std::pair(ignores_, floor_);
    if (context_.clock.due(decide_at_)) {
        decide_at_ = never;
        decide();
    }
    if (context_.clock.due(forgive_at_) || !context_.config.measure) {
        forgive_at_ = never;
        ignores_ = false;
        floor_.reset();
    }
    return before != std::pair(ignores_, floor_);
}

radio::PowerRange DriverCheck::narrow(radio::PowerRange limits) const {
    return {ignores_ ? limits.max : limits.clamp(floor_.value_or(limits.min)), limits.max};
}

std::string_view DriverCheck::finding() const {
    return ignores_ ? "ignores" : floor_ ? "overshoots" : obeys_ ? "obeys" : "unknown";
}

}  // namespace mlstc::protocol
