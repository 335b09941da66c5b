#include "protocol/power/driver_check.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

void DriverCheck::receive(Clock& clock, const Arrival& arrival, Dbm power) {
    const wire::Packet& packet = arrival.packet;
    if (!config_.measure || !arrival.peer.verified || !packet.has_verdict() || packet.to() == 0)
        return;
    // The verdict may be of a power under the present one: an overshoot makes the node raise it.
    const Dbm judged{packet.verdict().power()};
    const radio::PowerRange& limits = config_.limits;
    if (judged > power || judged < limits.min || judged >= limits.max) return;
    if (test_ && (!test_->lowered || judged != test_->lower)) return;
    if (std::exchange(judged_power_, judged) != judged) verdicts_.clear();
    if (verdicts_.size() < max_watched) verdicts_[arrival.peer.node] = packet.verdict().kind();
    decide_at_ = std::min(decide_at_, clock.now() + verdict_collection_time);
    clock.wake_by(decide_at_);
}

bool DriverCheck::start_test(Clock& clock) {
    const radio::PowerRange& limits = config_.limits;
    Dbm upper = limits.max;
    Dbm lower = judged_power_;
    if (suspicion_ == wire::Verdict::IGNORED) {
        upper = std::max(Dbm{limits.max.value - max_shortfall_db}, weakest_hardware);
        if (upper >= limits.max) return false;
        lower = limits.clamp(std::min(judged_power_, {upper.value - test_step_db}));
        if (upper.value - lower.value < min_test_step_db) return true;
    }
    if (clock.now() < next_test_at_) return true;
    test_ = {upper, lower, clock.now() + test_upper_time};
    verdicts_.clear();
    clock.wake_now();
    return true;
}

void DriverCheck::decide(Clock& clock, Output& out) {
    std::optional<wire::Verdict::Kind> majority;
    for (const auto kind :
         {wire::Verdict::OBEYED, wire::Verdict::IGNORED, wire::Verdict::OVERSHOT}) {
        const auto votes =
            std::ranges::count_if(verdicts_, [&](const auto& item) { return item.second == kind; });
        if (2 * votes > std::ssize(verdicts_)) majority = kind;
    }
    const bool tested = std::exchange(test_, std::nullopt).has_value();
    const bool obeyed = majority == wire::Verdict::OBEYED;
    if (tested && !majority && ++tests_undecided_ % test_tries != 0 && start_test(clock)) return;
    if (tested && !majority) next_test_at_ = clock.now() + test_gap;
    if (tested && obeyed) findings_ = 0;
    // Hardware that has passed that test is not suspected of ignoring requests again.
    passed_ = passed_ || (tested && obeyed && suspicion_ == wire::Verdict::IGNORED);
    obeys_ = obeyed || passed_;
    if (!majority || obeyed || (passed_ && majority == wire::Verdict::IGNORED)) return;
    // Only what a test confirms is believed.
    const bool confirmed = std::exchange(suspicion_, *majority) == majority && tested;
    if (tested && !confirmed && ++tests_undecided_ % test_tries == 0)
        next_test_at_ = clock.now() + test_gap;
    if (!confirmed && start_test(clock)) return;
    if (majority == wire::Verdict::IGNORED) {
        ignores_ = true;
        out.warn(
            fmt::format("the signal did not fall at {} dBm: this driver ignores power requests, so "
                        "this node is planned as fixed; try the other --power-scope",
                        judged_power_.value));
    } else {
        min_power_ = Dbm{judged_power_.value + overshoot_clearance_db};
        out.warn(fmt::format(
            "the signal fell far more than the power at {} dBm, so this node stays above that",
            judged_power_.value));
    }
    expires_at_ = clock.now() + driver_finding_life(findings_++);
    clock.wake_by(expires_at_);
}

bool DriverCheck::advance(Clock& clock, Output& out, bool applied) {
    const auto before = std::pair(ignores_, min_power_);
    if (test_ && !applied) {
        // The lower power may be what has failed the plan.
        if (test_->lowered) next_test_at_ = clock.now() + test_gap;
        test_.reset();
        decide_at_ = never;
    }
    if (test_ && !test_->lowered && clock.due(test_->lowers_at)) {
        test_->lowered = true;
        decide_at_ = clock.now() + test_lower_time;
    }
    if (clock.due(decide_at_)) {
        decide_at_ = never;
        decide(clock, out);
    }
    if (clock.due(expires_at_) || !config_.measure) {
        expires_at_ = never;
        ignores_ = false;
        min_power_.reset();
    }
    return before != std::pair(ignores_, min_power_);
}

radio::PowerRange DriverCheck::usable(radio::PowerRange limits) const {
    return {ignores_ ? limits.max : limits.clamp(min_power_.value_or(limits.min)), limits.max};
}

std::optional<Dbm> DriverCheck::test_power() const {
    if (!test_) return std::nullopt;
    return test_->lowered ? test_->lower : test_->upper;
}

std::string_view DriverCheck::finding() const {
    return ignores_ ? "ignores" : min_power_ ? "overshoots" : obeys_ ? "obeys" : "unknown";
}

}  // namespace mlstc::protocol
