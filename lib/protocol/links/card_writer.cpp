#include "protocol/links/card_writer.hpp"

#include <cmath>

namespace mlstc::protocol {

std::optional<double> CardWriter::distance_to(Handle node) const {
    const Record* record = view_.find(node);
    if (!position_ || record == nullptr || !record->card.position) return std::nullopt;
    return radio::distance(*position_, *record->card.position);
}

bool CardWriter::set_position(Clock& clock, const std::optional<radio::Position>& position,
                              std::span<const Handle> backbone) {
    if (position == position_) return false;
    const auto moved =
        position && position_ ? radio::distance(*position, *position_) : std::nullopt;
    if (moved) {
        double nearest = topology::unreachable;
        for (const Handle node : backbone) {
            nearest = std::min(nearest, distance_to(node).value_or(nearest));
        }
        const double threshold = std::isinf(nearest) ? 0 : nearest * move_share;
        if (*moved < std::max(min_move_metres, threshold)) return false;
        if (!moving_) {
            const bool again = clock.now() < moved_at_ + moved_again_within(rest_time_);
            rest_time_ = again ? std::min(2 * rest_time_, max_rest_time) : first_rest_time;
        }
        moving_ = true;
        moved_at_ = clock.now();
    }
    position_ = position;
    publish_soon(clock);
    return moved.has_value();
}

void CardWriter::publish_soon(Clock& clock) {
    urgent_ = true;
    clock.wake_now();
}

void CardWriter::set_raised_power(Clock& clock, std::optional<Dbm> power) {
    if (std::exchange(raised_power_, power) == power) return;
    changes_.touch(clock.now());
    clock.wake_now();
}

void CardWriter::set_shared(Clock& clock, const std::string& interface, std::optional<Dbm> power) {
    if (shared_with_ == interface && shared_power_ == power) return;
    shared_with_ = interface;
    shared_power_ = power;
    publish_soon(clock);
}

void CardWriter::ask_for_plan(Clock& clock) {
    ++replans_;
    publish_soon(clock);
}

std::optional<Card> CardWriter::advance(Clock& clock, const View::Changes& changes,
                                        LinkMeter::Change losses, bool neighbours_changed) {
    // Every node repeats the latest order, so that it outlives the node that gave it.
    const bool new_order = !urgent_ && pause_.order().count != view_.own().card.pauses;
    if (new_order || losses == LinkMeter::Change::watched_link_worse) publish_soon(clock);
    if (moving_ && clock.due(rests_at())) {
        moving_ = false;
        publish_soon(clock);
    }
    if (neighbours_changed || losses != LinkMeter::Change::none ||
        (list_truncated_ && changes.cards && !changes_.pending())) {
        changes_.touch(clock.now());
    }
    const bool listened = complete_ || has_listened(clock);
    if (listened && !complete_ && !changes_.pending()) changes_.touch(long_ago);
    const Duration gossip_time = budget_.gossip_time();
    const bool quiet =
        listened && changes_.due(clock, card_quiet_time(gossip_time), max_card_delay(gossip_time));
    if ((!quiet && !urgent_) || !clock.due(published_at_ + min_card_gap)) return std::nullopt;
    complete_ = complete_ || quiet;
    if (complete_) changes_.clear();
    published_at_ = clock.now();
    urgent_ = false;
    Card card = write();
    list_truncated_ = card.horizon.value_or(unlimited_horizon) != unlimited_horizon;
    return card;
}

bool CardWriter::has_listened(Clock& clock) const {
    if (!neighbours_.measuring()) return clock.due(started_ + first_listing_delay);
    const Time earliest = started_ + first_measured_listing_delay;
    return clock.due(earliest) && (!neighbours_.awaits_readings() ||
                                   clock.due(earliest + budget_.longest_wait_for_readings()));
}

Card CardWriter::write() const {
    Card card{config_.name, config_.priority, config_.station, config_.limits,
              position_,    moving_,          complete_};
    card.role = config_.role;
    card.traits = meter_.traits();
    card.pauses = pause_.order().count;
    card.replans = replans_;
    card.takes_wires = config_.policy->radio_proves_links;
    card.wires = config_.wires;
    if (complete_) neighbours_.list(card);
    outsiders_.list(card);
    floors_.list(card);
    card.raised_power = raised_power_;
    card.shared_with = shared_with_;
    if (!config_.needs_two_way_links()) return card;
    // A node that is louder than its plan has one-way links, so the plan must allow for it.
    card.held_power = std::max(card.held_power, shared_power_);
    for (const auto& floor : card.floors) {
        if (floor.kept && view_.own().presence.watches(floor.node))
            card.held_power = std::max(card.held_power, {floor.power});
    }
    return card;
}

}  // namespace mlstc::protocol
