#include "protocol/links/card_writer.hpp"

#include <cmath>

namespace mlstc::protocol {

CardWriter::CardWriter(Context& context, const View& view, Neighbours& neighbours, Gossip& gossip,
                       const Rollout& rollout)
    : context_(context),
      view_(view),
      neighbours_(neighbours),
      gossip_(gossip),
      rollout_(rollout),
      moving_linger_(first_rest_time) {}

std::optional<double> CardWriter::distance_to(Handle node) const {
    const Record* record = view_.find(node);
    if (!position_ || record == nullptr || !record->card.position) return std::nullopt;
    return radio::distance(*position_, *record->card.position);
}

void CardWriter::set_position(const std::optional<radio::Position>& position) {
    if (position == position_) return;
    if (const auto moved =
            position && position_ ? radio::distance(*position, *position_) : std::nullopt) {
        double nearest = topology::unreachable;
        for (const Handle node : rollout_.backbone()) {
            nearest = std::min(nearest, distance_to(node).value_or(nearest));
        }
        const double threshold = std::isinf(nearest) ? 0 : nearest * move_share;
        if (*moved < std::max(min_move_metres, threshold)) return;
        if (!moving_) {
            const bool again = context_.now() < moved_at_ + moved_again_within(moving_linger_);
            moving_linger_ = again ? std::min(2 * moving_linger_, max_rest_time) : first_rest_time;
        }
        moving_ = true;
        moved_at_ = context_.now();
        floors_.clear();
    }
    position_ = position;
    touch();
}

void CardWriter::touch() {
    urgent_ = true;
    context_.clock.wake_now();
}

void CardWriter::set_paused(bool wanted) {
    if (wanted != paused()) ++pauses_;
    touch();
}

void CardWriter::ask_for_plan() {
    ++replans_;
    touch();
}

void CardWriter::raise_floor(Handle node, const Watch& watch) {
    const Dbm failed_at = *watch.planned;
    if (floors_.size() >= max_floors && !floors_.contains(node)) {
        floors_.erase(std::ranges::min_element(floors_, {},
                                               [](const auto& item) { return item.second.until; }));
    }
    Floor& floor = floors_[node];
    const Dbm max = context_.config.limits.max;
    const Dbm raised{failed_at.value + floor_step_db(floor.failures++)};
    // Full power gets its try before the link is written off.
    floor.power = std::min(failed_at < max ? std::min(raised, max) : raised, radio::highest_power);
    floor.until = context_.now() + (watch.confirmed ? short_floor_life : long_floor_life);
    touch();
}

void CardWriter::write_off(Handle node) {
    raise_floor(node, {.planned = context_.config.limits.max, .confirmed = true});
}

void CardWriter::advance(const View::Changes& changes,
                         const std::vector<WatchedLinks::Event>& events, LinkMeter::News news) {
    Clock& clock = context_.clock;
    // Every node repeats the latest order, so that it outlives the one that gave it.
    for (std::size_t i = 0; changes.cards && i < view_.members().size(); ++i) {
        if (view_.members()[i]->card.pauses <= pauses_) continue;
        pauses_ = view_.members()[i]->card.pauses;
        touch();
    }
    if (news == LinkMeter::News::fading) touch();
    for (const auto& event : events) {
        if (event.kind == WatchedLinks::Event::Kind::needs_power) {
            raise_floor(event.node, event.watch);
        }
    }
    if (moving_ && clock.due(moved_at_ + moving_linger_)) {
        moving_ = false;
        touch();
    }
    const auto stale_floors = std::erase_if(floors_, [&](const auto& item) {
        const Record* record = view_.find(item.first);
        return record == nullptr || record->card.moving || clock.now() >= item.second.until;
    });
    if (neighbours_.advance(changes, events) || stale_floors > 0 || news != LinkMeter::News::none ||
        (neighbours_.capped() && changes.cards && !changes_.pending())) {
        changes_.touch(clock.now());
    }
    const bool looked =
        complete_ ||
        clock.due(context_.started +
                  (neighbours_.measuring() ? first_measured_listing_delay : first_listing_delay));
    if (looked && !complete_ && !changes_.pending()) changes_.touch(long_ago);
    const bool settled = looked && changes_.due(clock, min_card_gap, max_card_delay);
    if ((!settled && !urgent_) || !clock.due(published_at_ + min_card_gap)) return;
    complete_ = complete_ || settled;
    if (complete_) changes_.clear();
    publish();
}

void CardWriter::publish() {
    const Config& config = context_.config;
    Card card{config.name, config.priority, config.station, config.limits,
              position_,   moving_,         complete_};
    card.role = config.role;
    card.pauses = pauses_;
    card.replans = replans_;
    if (complete_) neighbours_.list(card);
    for (const auto& [node, floor] : floors_) card.floors.push_back({node, floor.power});
    gossip_.publish(card_part, encode(card));
    published_at_ = context_.now();
    urgent_ = false;
}

}  // namespace mlstc::protocol
