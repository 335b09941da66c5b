#include "protocol/links/link_meter.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::protocol {

bool has_signal(const Sighting& sighting) {
    return sighting.signal_dbm.value_or(0) < 0 && *sighting.signal_dbm >= weakest_signal_dbm;
}

std::optional<Dbm> power_to_answer(const radio::Model& model, Dbm theirs, Decibels loss) {
    if (loss.value > model.for_broadcasts().budget(theirs).value + unheard_from_db)
        return std::nullopt;
    return std::min(theirs, model.power_for(loss));
}

void LinkMeter::hear(Time now, const Sighting& sighting) {
    if (!config_.measure || !has_signal(sighting)) return;
    if (links_.size() >= max_table_size && !links_.contains(sighting.station)) return;
    links_[sighting.station].estimate.read(now - sighting.age, *sighting.signal_dbm);
}

void LinkMeter::receive(Clock& clock, Output& out, const Arrival& arrival, double utilisation) {
    if (!active()) return;
    const Peer& peer = arrival.peer;
    const Record* record = view_.find(peer.node);
    // Most members are not verified. Then a counter that has risen is the only guard against
    // replays.
    if (record == nullptr || !record->has_card ||
        !(peer.verified ? arrival.newest : record->member))
        return;
    const auto found = links_.find(record->card.station);
    if (found == links_.end()) return;
    Link& link = found->second;
    if (link.node == peer.node && peer.newest_counter <= link.counter) return;
    if (std::exchange(link.node, peer.node) != peer.node) link.multicasts = 0;
    link.counter = peer.newest_counter;
    const Dbm power{arrival.packet.power()};
    if (arrival.packet.steady() == 0 || power < radio::lowest_power || power > radio::highest_power)
        return;
    link.estimate.announce(power, clock.now() - steady_unit * arrival.packet.steady(), clock.now(),
                           config_.model.for_broadcasts().sensitivity_dbm);
    const bool watched = watched_.contains(peer.node);
    if (link.estimate.loss()) update_loss(clock, link, watched);
    count_hellos(clock, out, link, arrival.packet, utilisation < most_utilisation_for_counting);
    if (!link.estimate.verdict()) link.verdicts_sent = 0;
    if (watched && peer.verified) send_verdict(clock, out, link, peer);
}

void LinkMeter::update_loss(Clock& clock, Link& link, bool watched) {
    const Decibels loss = *link.estimate.loss();
    link.cautious_loss = std::clamp(link.cautious_loss, loss, loss + Decibels{reach_hysteresis_db});
    const double change = std::clamp(loss.value, 1.0, 255.0) - link.published;
    // Until a card has carried it, the loss follows each new reading.
    const bool listed = link.published != 0 && view_.own().card.complete;
    const bool changed = !watched && !link.corrected
                             ? std::abs(change) >= first_correction_db
                             : change >= (watched ? worsening_db : unwatched_worsening_db) ||
                                   -change >= improvement_db;
    if (link.published != 0 && !listed) {
        link.published = static_cast<std::uint8_t>(std::lround(link.published + change));
    } else if (!listed || changed) {
        link.corrected = listed;
        change_ = std::max(change_, watched && link.published != 0 && change > 0
                                        ? Change::watched_link_worse
                                        : Change::some);
        link.published = static_cast<std::uint8_t>(std::lround(link.published + change));
        clock.wake_now();
    }
    const double recent = std::round(link.estimate.recent_loss().value - link.published);
    const bool begins = recent >= fade_start_db &&
                        (link.estimate.recent_loss() - loss).value >= fade_start_over_average_db;
    const bool fading = watched && (link.fade.value > 0 ? recent >= fade_end_db : begins);
    const Decibels fade{fading ? recent : 0};
    if (std::exchange(link.fade, fade) != fade) clock.wake_now();
}

void LinkMeter::count_hellos(Clock& clock, Output& out, Link& link, const wire::Packet& packet,
                             bool quiet) {
    const std::uint32_t before = std::exchange(link.multicasts, packet.multicasts());
    const Time since = std::exchange(link.counted_at, clock.now());
    const auto sent = static_cast<int>((link.multicasts + multicast_count_limit - before) %
                                       multicast_count_limit);
    const bool at_one_power = clock.now() - steady_unit * packet.steady() <= since;
    if (!quiet || before == 0 || link.multicasts == 0 || sent == 0 || sent > longest_hello_run ||
        !at_one_power || !link.estimate.loss())
        return;
    const auto signal = static_cast<int>(std::lround(packet.power() - link.estimate.loss()->value));
    if (!hellos_.count(clock.now(), signal, sent, packet.to() == 0 ? 1 : 0,
                       config_.model.for_broadcasts().sensitivity_dbm))
        return;
    out.info(hellos_.dbm()
                 ? fmt::format("many multicasts are lost at {} dBm, as at a fast multicast rate, "
                               "so this node's links are planned above that",
                               *hellos_.dbm())
                 : "multicasts need no more signal than data after all");
    change_ = Change::watched_link_worse;
    clock.wake_now();
}

void LinkMeter::send_verdict(Clock& clock, Output& out, Link& link, const Peer& peer) {
    const auto verdict = link.estimate.verdict();
    if (!verdict || link.verdicts_sent >= verdict_repeats) return;
    link.verdicts_sent += *verdict == wire::Verdict::OBEYED ? 2 : 1;
    wire::Verdict& message = *out.send(peer.address, peer.node).mutable_verdict();
    message.set_power(link.estimate.lowered_power().value);
    message.set_kind(*verdict);
    clock.wake_now();
}

void LinkMeter::forget_stale(Time now) {
    const bool moving = view_.own().card.moving;
    std::erase_if(links_, [&](const auto& item) {
        const Link& link = item.second;
        const Record* record = view_.member_at(item.first);
        if (record == nullptr) return now > link.estimate.heard_at() + non_member_reading_life;
        // A link whose end is moving may be gone, and silence is the only sign of that.
        const bool stale = (moving || record->card.moving) && link.published != 0 &&
                           now > link.estimate.measured_at() + neighbour_timeout;
        if (stale) change_ = std::max(change_, Change::some);
        return stale;
    });
}

LinkMeter::Change LinkMeter::advance(Time now, const View::Changes& changes) {
    if (active() && (changes.members || now >= review_at_)) {
        review_at_ = now + reading_review_interval;
        forget_stale(now);
    }
    return std::exchange(change_, Change::none);
}

void LinkMeter::forget_all() {
    links_.clear();
    hellos_ = {};
    change_ = Change::some;
}

const LinkMeter::Link* LinkMeter::link_from(Handle node) const {
    const Record* record = active() ? view_.find(node) : nullptr;
    const auto found = record != nullptr ? links_.find(record->card.station) : links_.end();
    return found != links_.end() ? &found->second : nullptr;
}

std::uint8_t LinkMeter::loss_from(Handle node) const {
    const Link* link = link_from(node);
    return link != nullptr ? link->published : 0;
}

std::optional<Decibels> LinkMeter::worse_loss(const Record& member) const {
    const Link* link = link_from(member.node);
    if (link == nullptr || !link->estimate.loss()) return std::nullopt;
    const Card::Neighbour* outward = member.card.lists(view_.self());
    return Decibels{
        std::max<double>(link->cautious_loss.value, outward != nullptr ? outward->loss : 0)};
}

std::vector<Station> LinkMeter::out_of_reach(
    const std::function<std::optional<Dbm>(Handle)>& power_of) const {
    std::vector<Station> stations;
    for (const auto& [station, link] : links_) {
        const Record* record = view_.member_at(station);
        const auto power = record != nullptr ? power_of(record->node) : std::nullopt;
        if (!power) continue;
        // A link that is too faint to be measured is taken at its worst.
        const auto loss = worse_loss(*record);
        if (!loss || *loss > model_for(record->node).budget(*power)) stations.push_back(station);
    }
    return stations;
}

radio::RadioTraits LinkMeter::traits() const {
    radio::RadioTraits traits = config_.traits;
    traits.least_signal_dbm = std::max(traits.least_signal_dbm, hellos_.dbm());
    return traits;
}

radio::Model LinkMeter::model_for(Handle node) const {
    const Record* record = view_.find(node);
    return config_.model.for_link(traits(),
                                  record != nullptr ? record->card.traits : radio::RadioTraits());
}

bool LinkMeter::changing(Time now, Handle node) const {
    const Link* link = link_from(node);
    return link != nullptr && now < link->estimate.changing_at() + comparison_life;
}

Decibels LinkMeter::fade_of(Handle node) const {
    const Link* link = link_from(node);
    return link != nullptr ? link->fade : Decibels{};
}

}  // namespace mlstc::protocol
