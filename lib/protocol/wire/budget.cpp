#include "protocol/wire/budget.hpp"

namespace mlstc::protocol {
namespace {

Duration time_to_earn(Airtime cost, double share) {
    return std::chrono::ceil<Duration>(cost / share);
}

}  // namespace

void Budget::note_answer(Time now, Duration wait) {
    answer_wait_ += (std::min(wait, longest_counted_wait) - answer_wait_) / answers_averaged;
    fades_at_ = std::min(fades_at_, now + slowdown_half_life);
}

void Budget::advance(Time now) {
    if (now >= fades_at_) {
        answer_wait_ /= 2;
        fades_at_ = now + slowdown_half_life;
    }
    slowdown_ = std::clamp(answer_wait_ / (1.0 * prompt_answer_time), 1.0, max_slowdown);
}

Duration Budget::slowed(Duration time) const {
    return std::chrono::ceil<Duration>(time * slowdown_);
}

// Members just out of earshot still take the channel from this node's neighbours.
std::size_t Budget::senders() const {
    const std::size_t heard = crowd_.neighbours + 1;
    const std::size_t hidden = crowd_.members - std::min(crowd_.members, heard);
    return heard + std::min({hidden, 2 * heard, max_hidden_senders});
}

double Budget::fair_share() const {
    return unicast_share / slowdown_ / static_cast<double>(senders());
}

void Budget::charge(Time now, std::size_t bytes, bool first_contact) {
    const Airtime cost = unicast_airtime(bytes) + (first_contact ? hello_airtime : Airtime{});
    if (now >= paid_until_ - budget_burst_time) allowed_at_ = now;
    paid_until_ =
        std::min(std::max(paid_until_, now) + time_to_earn(cost, fair_share() * crowd_.weight),
                 allowed_at_ + max_budget_debt);
}

Duration Budget::pace() const {
    return time_to_earn(unicast_airtime(small_datagram_bytes), fair_share());
}

Airtime Budget::multicast_cost() const {
    return hello_airtime * (config_.policy->floods_multicast ? senders() : 1);
}

Duration Budget::contact_time(std::size_t contacts) const {
    const Airtime each =
        multicast_cost() + datagrams_per_contact * unicast_airtime(small_datagram_bytes);
    return time_to_earn(each * std::min(contacts, senders()), unicast_share / slowdown_);
}

Duration Budget::hello_gap_for(std::size_t hellos) const {
    return time_to_earn(multicast_cost() * hellos, hello_share);
}

Duration Budget::hello_gap() const {
    return hello_gap_for(1);
}

Duration Budget::flooded_hello_round() const {
    return std::max(flooded_multicast_interval(crowd_.members),
                    hello_gap_for(std::max(crowd_.members, crowd_.neighbours + 1)));
}

Duration Budget::longest_wait_for_readings() const {
    // A signal means nothing until its sender has announced its power, which is rare there.
    return config_.policy->floods_multicast ? 2 * flooded_hello_round() : Duration{};
}

}  // namespace mlstc::protocol
