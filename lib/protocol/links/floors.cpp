#include "protocol/links/floors.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

Floors::History& Floors::history_of(Time now, Handle node) {
    if (histories_.size() >= max_floors && !histories_.contains(node)) {
        histories_.erase(std::ranges::min_element(
            histories_, {}, [](const auto& item) { return item.second.in_use_at; }));
    }
    History& history = histories_[node];
    history.in_use_at = now;
    return history;
}

void Floors::raise(Time now, Output& out, Handle node, Dbm failed_at) {
    History& history = history_of(now, node);
    const Duration since = now - std::exchange(history.raised_at, now);
    if (since >= same_failure_time) {
        history.relapses = since < relapse_memory ? history.relapses + 1 : 0;
    }
    if (since >= same_failure_time && failed_at < config_.limits.max) {
        out.count(&Counters::fallbacks);
        out.warn(fmt::format("going to safe power: the link to {} does not work at {} dBm",
                             view_.name_of(node), failed_at.value));
    }
    history.failed_tests = 0;
    const bool resting = history.relapses > free_relapses;
    changed_ = changed_ || resting || (history.floor && history.floor->resting);
    history.floor = {config_.limits.max,
                     history.floor ? std::min(history.floor->planned, failed_at) : failed_at,
                     now + jittered(first_floor_test_delay(history.relapses), random_), resting};
    if (test_ && test_->node == node) test_.reset();
}

void Floors::exclude(Time now, Handle node) {
    history_of(now, node).excluded_until = now + min_exclusion_time;
    changed_ = true;
}

void Floors::clear() {
    changed_ = changed_ || !histories_.empty();
    histories_.clear();
}

const Floor* Floors::find(Handle node) const {
    const auto found = histories_.find(node);
    return found != histories_.end() && found->second.floor ? &*found->second.floor : nullptr;
}

bool Floors::in_use(Handle node) const {
    const auto link = links_.all().find(node);
    return link != links_.all().end() && link->second.planned;
}

bool Floors::advance(Clock& clock, Output& out, const LinkEvents& events, Dbm sent_with,
                     bool may_test) {
    const Time now = clock.now();
    for (const auto& [kind, node, link] : events) {
        if (kind == LinkEvent::Kind::needs_power) raise(now, out, node, *link.planned);
    }
    if (test_ && (!may_test || !in_use(test_->node) || !find(test_->node))) test_.reset();
    if (test_) follow_test(clock, sent_with);
    for (auto it = histories_.begin(); it != histories_.end();) {
        auto& [node, history] = *it;
        const Record* record = view_.find(node);
        const bool excluded = history.excluded_until != long_ago;
        if (excluded || (history.floor && in_use(node))) history.in_use_at = now;
        if (record == nullptr || record->card.moving ||
            now >= history.in_use_at + unused_floor_life) {
            changed_ = changed_ || excluded || history.floor;
            it = histories_.erase(it);
            continue;
        }
        if (excluded && neighbours_.heard_at(node) > history.excluded_until) {
            history.excluded_until = long_ago;
            changed_ = true;
        }
        if (!test_ && may_test && history.floor && in_use(node) &&
            clock.due(history.floor->test_at) && links_.all().at(node).check_at == never)
            start_test(clock, node, history);
        ++it;
    }
    return std::exchange(changed_, false);
}

std::optional<Decibels> Floors::loss_to(Handle node) const {
    const Record* record = view_.find(node);
    if (record == nullptr) return std::nullopt;
    if (const auto measured = meter_.worse_loss(*record)) return measured;
    const auto metres = distance(view_.own().card, record->card);
    return metres ? std::optional(config_.model.loss(*metres)) : std::nullopt;
}

void Floors::start_test(Clock& clock, Handle node, History& history) {
    const Dbm floor = history.floor->power;
    Dbm power = config_.limits.clamp({floor.value - 2 * floor_step_db});
    // No test goes under what any link in use is known to need, this one included.
    for (const auto& [other, link] : links_.all()) {
        const auto loss = link.planned ? loss_to(other) : std::nullopt;
        if (loss) power = std::max(power, meter_.model_for(other).power_for(*loss));
    }
    if (power > config_.limits.min && power.value + floor_step_db >= floor.value)
        return conclude(clock.now(), history, std::nullopt);
    test_ = {node, power, power, clock.now()};
    links_.check(clock, node, clock.now() + queue_time);
}

void Floors::follow_test(Clock& clock, Dbm sent_with) {
    Test& test = *test_;
    test.loudest = std::max(test.loudest, sent_with);
    const WatchedLink& link = links_.all().at(test.node);
    std::optional<Dbm> works_at;
    if (link.check_at != never) {
        if (link.unanswered < floor_test_checks || !clock.due(link.check_at)) return;
    } else if (config_.policy->radio_proves_links &&
               clock.now() < test.began_at + radio_test_time) {
        // The answer may have come by another way. The next tells whether the peer's radio hears
        // this one.
        return links_.check(clock, test.node, test.began_at + radio_test_time);
    } else if (!link.out_of_range) {
        works_at = test.loudest;
    }
    conclude(clock.now(), histories_.at(test.node), works_at);
    test_.reset();
}

void Floors::conclude(Time now, History& history, std::optional<Dbm> works_at) {
    Floor& floor = *history.floor;
    const Dbm before = floor.power;
    if (works_at) floor.power = std::min(before, {works_at->value + floor_step_db});
    if (works_at && (floor.power <= floor.planned || *works_at <= config_.limits.min)) {
        changed_ = changed_ || floor.resting;
        return history.floor.reset();
    }
    const bool fell = floor.power < before;
    if (works_at && !fell) {
        floor.test_at = now + jittered(masked_floor_test_gap, random_);
        return;
    }
    history.failed_tests = fell ? 0 : history.failed_tests + 1;
    if (history.failed_tests > 1) history.relapses = std::max(history.relapses, free_relapses);
    floor.test_at = now + jittered(floor_test_gap(history.failed_tests), random_);
    // One failed test may be bad luck.
    const bool resting = history.failed_tests > 1;
    changed_ = std::exchange(floor.resting, resting) != resting || changed_;
}

void Floors::list(Card& card) const {
    for (const auto& [node, history] : histories_) {
        if (history.excluded_until != long_ago) {
            card.floors.push_back(
                {node, std::min(Dbm{config_.limits.max.value + 1}, radio::highest_power)});
        } else if (history.floor && history.floor->resting) {
            card.floors.push_back({node, history.floor->power, true});
        }
    }
}

}  // namespace mlstc::protocol
