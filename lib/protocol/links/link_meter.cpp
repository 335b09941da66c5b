#include "protocol/links/link_meter.hpp"

#include <cmath>

namespace mlstc::protocol {

void LinkMeter::hear(const Sighting& sighting) {
    // Drivers give 0, and worse, when they do not know.
    if (!context_.config.measure || sighting.signal_dbm.value_or(0) >= 0 ||
        *sighting.signal_dbm < weakest_signal_dbm)
        return;
    if (links_.size() >= max_table_size && !links_.contains(sighting.station)) return;
    links_[sighting.station].estimate.read(context_.now() - sighting.age, *sighting.signal_dbm);
}

void LinkMeter::receive(const Peers::Arrival& arrival) {
    if (!active()) return;
    Peer& peer = arrival.peer;
    const Record* record = view_.find(peer.node);
    // On flooded links most members are never challenged. A rising counter must do for those.
    const bool believed = arrival.newest || (!context_.config.policy->verify_members &&
                                             !peer.verified && record != nullptr && record->member);
    if (!believed || record == nullptr || !record->has_card) return;
    const auto found = links_.find(record->card.station);
    if (found == links_.end()) return;
    Link& link = found->second;
    if (link.node == peer.node && peer.newest_counter <= link.counter) return;
    link.node = peer.node;
    link.counter = peer.newest_counter;
    const Dbm power{arrival.packet.power()};
    if (arrival.packet.steady() == 0 || power < radio::lowest_power || power > radio::highest_power)
        return;
    link.estimate.announce(power, context_.now() - steady_unit * arrival.packet.steady(),
                           context_.now());
    review(link, peer);
}

void LinkMeter::review(Link& link, Peer& peer) {
    const bool watched = watched_.all().contains(peer.node);
    if (const auto loss = link.estimate.loss()) {
        const double change = std::clamp(loss->value, 1.0, 255.0) - link.told;
        if (link.told == 0 || change >= worsening_db || -change >= improvement_db) {
            news_ = std::max(news_,
                             watched && link.told != 0 && change > 0 ? News::fading : News::some);
            link.told = static_cast<std::uint8_t>(std::lround(link.told + change));
            context_.clock.wake_now();
        }
        const double recent = std::round(link.estimate.recent_loss().value - link.told);
        const bool fading =
            watched && recent >= (link.fade.value > 0 ? fade_end_db : fade_start_db);
        const Decibels fade{fading ? recent : 0};
        if (std::exchange(link.fade, fade) != fade) context_.clock.wake_now();
    }
    const auto verdict = link.estimate.verdict();
    if (!verdict) link.verdicts_sent = 0;
    if (!verdict || !watched || !peer.verified || link.verdicts_sent >= verdict_repeats) return;
    link.verdicts_sent += *verdict == wire::Verdict::OBEYED ? 2 : 1;
    wire::Verdict& message = *context_.send(peer.address, peer.node).mutable_verdict();
    message.set_power(link.estimate.lowered_power().value);
    message.set_kind(*verdict);
    context_.clock.wake_now();
}

void LinkMeter::forget_stale() {
    const bool moving = view_.find(context_.self())->card.moving;
    std::erase_if(links_, [&](const auto& item) {
        const Link& link = item.second;
        const Record* record = view_.member_at(item.first);
        if (record == nullptr)
            return context_.now() > link.estimate.heard_at() + non_member_reading_life;
        const bool stale = (moving || record->card.moving) && link.told != 0 &&
                           context_.now() > link.estimate.measured_at() + neighbour_timeout;
        if (stale) news_ = std::max(news_, News::some);
        return stale;
    });
}

LinkMeter::News LinkMeter::advance(const View::Changes& changes) {
    if (active() && (changes.members || context_.now() >= review_at_)) {
        review_at_ = context_.now() + reading_review_interval;
        forget_stale();
    }
    return std::exchange(news_, News::none);
}

void LinkMeter::forget_all() {
    links_.clear();
    news_ = News::some;
}

const LinkMeter::Link* LinkMeter::link_from(Handle node) const {
    const Record* record = active() ? view_.find(node) : nullptr;
    const auto found = record != nullptr ? links_.find(record->card.station) : links_.end();
    return found != links_.end() ? &found->second : nullptr;
}

std::uint8_t LinkMeter::loss_from(Handle node) const {
    const Link* link = link_from(node);
    return link != nullptr ? link->told : 0;
}

std::vector<Station> LinkMeter::beyond(Dbm power) const {
    std::vector<Station> stations;
    for (const auto& [station, link] : links_) {
        const Record* record = view_.member_at(station);
        const auto inward = link.estimate.loss();
        if (record == nullptr || !inward || watched_.all().contains(record->node)) continue;
        const Card::Neighbour* outward = record->card.lists(context_.self());
        const double loss = std::max<double>(inward->value, outward != nullptr ? outward->loss : 0);
        if (loss > context_.config.model.budget(power).value) stations.push_back(station);
    }
    return stations;
}

Decibels LinkMeter::fade_of(Handle node) const {
    const Link* link = link_from(node);
    return link != nullptr ? link->fade : Decibels{};
}

}  // namespace mlstc::protocol
