#include "protocol/links/card_writer.hpp"

#include <cmath>

namespace mlstc::protocol {

std::optional<double> CardWriter::distance_to(Handle node) const {
    const Record* record = view_.find(node);
    if (!position_ || record == nullptr || !record->card.position) return std::nullopt;
    return radio::distance(*position_, *record->card.position);
}

void CardWriter::set_position(Clock& clock, const std::optional<radio::Position>& position,
                              std::span<const Handle> backbone) {
    if (position == position_) return;
    if (const auto moved =
            position && position_ ? radio::distance(*position, *position_) : std::nullopt) {
        double nearest = topology::unreachable;
        for (const Handle node : backbone) {
            nearest = std::min(nearest, distance_to(node).value_or(nearest));
        }
        const double threshold = std::isinf(nearest) ? 0 : nearest * move_share;
        if (*moved < std::max(min_move_metres, threshold)) return;
        if (!moving_) {
            const bool again = clock.now() < moved_at_ + moved_again_within(rest_time_);
            rest_time_ = again ? std::min(2 * rest_time_, max_rest_time) : first_rest_time;
        }
        moving_ = true;
        moved_at_ = clock.now();
        floors_.clear();
    }
    position_ = position;
    publish_soon(clock);
}

void CardWriter::publish_soon(Clock& clock) {
    urgent_ = true;
    clock.wake_now();
}

void CardWriter::set_paused(Clock& clock, bool wanted) {
    if (wanted != paused()) ++pauses_;
    publish_soon(clock);
}

void CardWriter::ask_for_plan(Clock& clock) {
    ++replans_;
    publish_soon(clock);
}

void CardWriter::raise_floor(Clock& clock, Handle node, Dbm failed_at, Duration life) {
    if (floors_.size() >= max_floors && !floors_.contains(node)) {
        floors_.erase(std::ranges::min_element(floors_, {},
                                               [](const auto& item) { return item.second.until; }));
    }
    Floor& floor = floors_[node];
    const Dbm max = config_.limits.max;
    const Dbm raised{failed_at.value + floor_step_db(floor.failures++)};
    // Full power is tried before the floor goes above it, which excludes the link.
    floor.power = std::min(failed_at < max ? std::min(raised, max) : raised, radio::highest_power);
    floor.until = clock.now() + life;
    publish_soon(clock);
}

void CardWriter::exclude_link(Clock& clock, Handle node) {
    raise_floor(clock, node, config_.limits.max, short_floor_life);
}

std::optional<Card> CardWriter::advance(Clock& clock, const View::Changes& changes,
                                        const LinkEvents& events, LinkMeter::Change losses,
                                        bool neighbours_changed) {
    // Every node repeats the latest order, so that it outlives the node that gave it.
    for (std::size_t i = 0; changes.cards && i < view_.members().size(); ++i) {
        if (view_.members()[i]->card.pauses <= pauses_) continue;
        pauses_ = view_.members()[i]->card.pauses;
        publish_soon(clock);
    }
    if (losses == LinkMeter::Change::watched_link_worse) publish_soon(clock);
    for (const auto& [kind, node, link] : events) {
        if (kind != LinkEvent::Kind::needs_power) continue;
        raise_floor(clock, node, *link.planned,
                    link.confirmed ? short_floor_life : long_floor_life);
    }
    if (moving_ && clock.due(moved_at_ + rest_time_)) {
        moving_ = false;
        publish_soon(clock);
    }
    const auto stale_floors = std::erase_if(floors_, [&](const auto& item) {
        const Record* record = view_.find(item.first);
        return record == nullptr || record->card.moving || clock.now() >= item.second.until;
    });
    if (neighbours_changed || stale_floors > 0 || losses != LinkMeter::Change::none ||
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
    // A signal means nothing until its sender has announced its power, which is rare there.
    return clock.due(earliest) &&
           (!config_.policy->floods_multicast || !neighbours_.awaits_readings() ||
            clock.due(earliest + 2 * budget_.flooded_hello_round()));
}

Card CardWriter::write() const {
    Card card{config_.name, config_.priority, config_.station, config_.limits,
              position_,    moving_,          complete_};
    card.role = config_.role;
    card.pauses = pauses_;
    card.replans = replans_;
    card.takes_wires = config_.policy->radio_proves_links;
    card.wires = config_.wires;
    if (complete_) neighbours_.list(card);
    outsiders_.list(card);
    for (const auto& [node, floor] : floors_) card.floors.push_back({node, floor.power});
    return card;
}

}  // namespace mlstc::protocol
