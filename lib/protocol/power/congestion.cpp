#include "protocol/power/congestion.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

bool Congestion::is_fastest_already(Station station) const {
    const Record* member = view_.member_at(station);
    const ClusterPlan* plan = rollout_.plan();
    const auto* theirs = member != nullptr && plan != nullptr ? plan->find(member->node) : nullptr;
    if (theirs == nullptr) return false;
    auto loss = losses_.worse_loss(*member);
    if (const auto metres = distance(view_.own().card, member->card); !loss && metres)
        loss = config_.model.loss(*metres) + config_.model.margin;
    const Dbm weaker = std::min(plan->find(view_.self())->power, theirs->power);
    return loss && weaker.value - loss->value >=
                       config_.air.table.rates.back().signal_dbm + fastest_rate_margin_db;
}

/// More power gives a link a faster rate, or lets traffic pass a relay by.
bool Congestion::power_helps(Time now) const {
    const double own = meter_.sent().airtime + meter_.received().airtime;
    if (own < least_own_airtime)
        return busy_ && helps_ &&
               now < std::max(busy_since_ + bypassed_relay_time, distrusts_until_);
    double on_slow_links = 0;
    int busy_links = 0;
    for (const auto& [station, link] : meter_.links()) {
        const double airtime = link.sent.airtime + link.received.airtime;
        if (airtime > 0 && !is_fastest_already(station)) on_slow_links += airtime;
        busy_links += airtime >= telling_share * own ? 1 : 0;
    }
    const auto [less, more] = std::minmax(meter_.sent().mbps, meter_.received().mbps);
    const bool may_relay = busy_links > 1 && less >= telling_share * more;
    return on_slow_links >= telling_share * own || may_relay;
}

double Congestion::at_planned_power() const {
    if (!loud_) return average_;
    // The plan's share of capacity may be for other traffic, which gains far more from full power.
    const double predicted = average_ * caution_ / capacity_share_;
    return as_before_ ? std::min(predicted, before_raise_) : predicted;
}

double Congestion::at_full_power() const {
    return helps_ ? average_ * caution_ * (loud_ ? 1 : capacity_share_) : 0;
}

void Congestion::sample(Clock& clock, Duration time, Surroundings surroundings) {
    const Time now = clock.now();
    const double utilisation = use_.utilisation(now);
    average_ = smoothed(average_, utilisation, time);
    if (!surroundings.raised)
        before_raise_ = smoothed(before_raise_, utilisation, time, earlier_utilisation_memory);
    raised_ = surroundings.raised;
    loud_ = surroundings.loud;
    as_before_ = surroundings.raised && now >= distrusts_until_ &&
                 average_ <= earlier_utilisation_ratio * before_raise_;
    helps_ = power_helps(now);
    if (raised_ && loud_)
        on_trial_until_ = average_ >= idle_utilisation ? now + plan_trial_time : long_ago;
    if (average_ < idle_utilisation && !busy_) caution_ = 1;
    review(clock);
}

void Congestion::review(Clock& clock) {
    const Time now = clock.now();
    if (!meter_.works(now) || !helps_) return;
    const double utilisation = std::max(use_.utilisation(now), at_planned_power());
    if (utilisation < (busy_ || (raised_ && loud_) ? calm_utilisation : busy_utilisation)) return;
    calm_at_ = now + busy_hold_time;
    if (!busy_) clock.wake_now();
}

void Congestion::advance(Clock& clock, Output& out) {
    const Time now = clock.now();
    const ClusterPlan* plan = rollout_.plan();
    if (plan != nullptr && plan->kind == ClusterPlan::Kind::normal &&
        std::exchange(plan_, plan->version) != plan->version) {
        const double share = plan->air
                                 ? std::clamp(plan->air->shares.capacity, least_capacity_share, 1.0)
                                 : unstated_capacity_share;
        // The leader has answered the traffic, so there is no need to wait for it to end.
        if (share > capacity_share_)
            calm_at_ = std::min(calm_at_, now + route_settling_time(config_.originator_interval));
        capacity_share_ = share;
    }
    const bool busy = config_.follows_traffic && !clock.due(calm_at_);
    if (std::exchange(busy_, busy) == busy) return;
    if (busy) {
        busy_since_ = now;
        if (!loud_ && now < on_trial_until_) {
            caution_ = std::min(caution_ * caution_step, max_caution);
            distrusts_until_ = now + distrust_time;
        }
        out.info(fmt::format("the channel is {:.0f}% full; asking for full power around this node",
                             100 * std::max(use_.utilisation(now), at_planned_power())));
    } else {
        out.info("the planned powers can carry the traffic again");
    }
}

}  // namespace mlstc::protocol
