#include "protocol/links/outsiders.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::protocol {

std::string to_string(Station station) {
    // By hand, since the simulator asks each node for its status four times a second.
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text(17, ':');
    for (std::size_t i = 0; i < 12; ++i) text[i + i / 2] = digits[station >> (44 - 4 * i) & 0xfU];
    return text;
}

std::string name_of(Station station, const Outsider& outsider) {
    return outsider.id.empty() ? to_string(station)
                               : fmt::format("{} ({})", outsider.id, to_string(station));
}

Outsiders::Entry* Outsiders::admit(Time now, Station station) {
    if (entries_.size() >= max_outsiders && !entries_.contains(station)) {
        // The hardest to reach stay, since their power serves the others too.
        entries_.erase(std::ranges::min_element(entries_, {}, [&](const auto& item) {
            return std::pair(item.second.kept, power_to_keep(item.second));
        }));
    }
    const auto [found, added] = entries_.try_emplace(station);
    if (added) found->second.since = found->second.heard_at = now;
    review_at_ = std::min(review_at_, now);
    return &found->second;
}

void Outsiders::hear(Clock& clock, const Sighting& sighting) {
    if (view_.plannable(sighting.station)) return;
    const auto known = entries_.find(sighting.station);
    if (known == entries_.end() && !sighting.linked) return;
    Entry& entry = known != entries_.end() ? known->second : *admit(clock.now(), sighting.station);
    entry.heard_at = clock.now();
    if (sighting.linked && std::exchange(entry.linked_at, clock.now()) == long_ago)
        review_at_ = clock.now();
    if (config_.measure && has_signal(sighting)) {
        entry.readings = std::min(entry.readings + 1, readings_averaged);
        entry.signal_dbm += (*sighting.signal_dbm - entry.signal_dbm) / entry.readings;
    }
    clock.wake_by(review_at_);
}

// A daemon that was killed leaves its radio at a low power, so the worst case would be far out.
void Outsiders::recall(Time now, const Record& departed) {
    if (const auto damped = entries_.find(departed.card.station); damped != entries_.end()) {
        damped->second.id = departed.card.name;
        return;
    }
    const Card& own = view_.own().card;
    const int inward = meter_.loss_from(departed.node);
    if (inward == 0 && own.lists(departed.node) == nullptr) return;
    Entry& entry = *admit(now, departed.card.station);
    entry.id = departed.card.name;
    const Card::Neighbour* listed = departed.card.lists(view_.self());
    const radio::Model& model = config_.model;
    if (inward != 0) {
        entry.inward_loss = inward;
        entry.outward_loss = std::max<int>(inward, listed != nullptr ? listed->loss : 0);
        entry.power = radio::lowest_power;
    } else if (const auto metres =
                   departed.card.moving ? std::nullopt : distance(own, departed.card)) {
        entry.outward_loss = (model.loss(*metres) + model.margin - model.measured_margin).value;
    }
}

void Outsiders::estimate(Entry& entry) const {
    double loss = entry.outward_loss.value_or(0);
    if (!entry.inward_loss) {
        entry.power = std::max(config_.legal_limit, config_.limits.max);
    } else if (entry.readings >= min_readings) {
        // A stronger signal is put down to its power, and a weaker one to the link.
        const Dbm power{static_cast<int>(std::lround(entry.signal_dbm + *entry.inward_loss))};
        entry.power = entry.readings < readings_averaged ? power : std::max(entry.power, power);
    }
    if (entry.readings >= (entry.inward_loss ? readings_averaged : 1))
        loss = std::clamp(entry.power.value - entry.signal_dbm, std::max(loss, 1.0), 255.0);
    const double change = loss - entry.loss;
    if (!entry.announced || entry.loss == 0 || change >= worsening_db || -change >= improvement_db)
        entry.loss = static_cast<std::uint8_t>(std::min(std::ceil(loss), 255.0));
}

// Only a radio neighbour will do. Any other member may be in the cluster by way of this outsider.
void Outsiders::decide(Time now, Station station, Entry& entry) const {
    const auto shortfall = [&](int loss, const Card& card) {
        return loss == 0
                   ? topology::unreachable
                   : loss - config_.model.for_link(card.traits, {}).budget(card.limits.max).value;
    };
    const Card& own = view_.own().card;
    bool left_to_another = entry.forgotten;
    for (const Record* member : view_.members()) {
        const auto theirs =
            std::ranges::find(member->card.outsiders, station, &Card::Outsider::station);
        if (member->node == view_.self() || member->damped ||
            theirs == member->card.outsiders.end())
            continue;
        const double their_shortfall = shortfall(theirs->loss, member->card);
        left_to_another = left_to_another || theirs->forgotten ||
                          (own.lists(member->node) != nullptr && their_shortfall <= 0 &&
                           their_shortfall + outsider_advantage_db < shortfall(entry.loss, own));
    }
    // No node takes over an outsider that it does not hear either.
    entry.kept = !left_to_another && entry.linked() &&
                 (entry.kept || now < entry.heard_at + outsider_silence);
}

bool Outsiders::advance(Clock& clock, Output& out, const View::Changes& changes) {
    const Time now = clock.now();
    for (const Record* record : changes.departed) recall(now, *record);
    if (!clock.due(review_at_) && (!changes.cards || entries_.empty())) return false;
    std::erase_if(entries_, [&](const auto& item) {
        const auto& [station, entry] = item;
        const bool expected = !entry.id.empty() && view_.damped_until(entry.id);
        return view_.plannable(station) || (now >= entry.heard_at + outsider_life && !expected);
    });
    review_at_ = entries_.empty() ? never : now + neighbour_review_interval;
    clock.wake_by(review_at_);

    std::vector<Card::Outsider> listed;
    std::optional<Dbm> held;
    for (auto& [station, entry] : entries_) {
        estimate(entry);
        decide(now, station, entry);
        if (!entry.linked() || now < entry.since + outsider_listing_delay) continue;
        if (!std::exchange(entry.announced, true))
            out.info(name_of(station, entry) +
                     " is a mesh neighbour, but no member of the cluster");
        if (entry.kept) held = std::max(held, {power_to_keep(entry)});
        held = std::max(held, power_to_answer(entry));
        // Others rely on a node that lists it, so that one must reach it, or rely on a third.
        const bool reliable = !entry.kept || now < entry.linked_at + outsider_silence;
        if (reliable && listed.size() < max_outsiders_listed)
            listed.push_back({station, entry.loss, entry.forgotten});
    }
    if (held) held = config_.limits.clamp(*held);
    if (!config_.needs_two_way_links() || held == config_.limits.min) held.reset();
    const bool list_changed = std::exchange(listed_, listed) != listed;
    return std::exchange(held_power_, held) != held || list_changed;
}

std::vector<std::string> Outsiders::forget(Clock& clock, std::string_view name) {
    std::vector<std::string> names;
    const auto silent = [&](const Entry& entry) {
        return clock.now() >= entry.heard_at + outsider_silence;
    };
    for (auto it = entries_.begin(); it != entries_.end();) {
        auto& [station, entry] = *it;
        const bool chosen = name.empty()
                                ? silent(entry)
                                : name == entry.id || lower_case(name) == to_string(station);
        if (chosen && entry.linked()) names.push_back(name_of(station, entry));
        entry.forgotten = entry.forgotten || chosen;
        it = chosen && silent(entry) ? entries_.erase(it) : std::next(it);
    }
    clock.wake_by(review_at_ = clock.now());
    return names;
}

void Outsiders::list(Card& card) const {
    card.outsiders = listed_;
    card.held_power = held_power_;
}

bool Outsiders::listed_by_another(Station station) const {
    return std::ranges::any_of(view_.members(), [&](const Record* member) {
        return member->node != view_.self() &&
               std::ranges::count(member->card.outsiders, station, &Card::Outsider::station) > 0;
    });
}

bool Outsiders::only_others_hear(Station station) const {
    const auto found = entries_.find(station);
    return (found == entries_.end() || !found->second.linked()) && listed_by_another(station);
}

bool Outsiders::served(Station station) const {
    const auto found = entries_.find(station);
    return (found != entries_.end() && found->second.linked()) ||
           (!view_.plannable(station) && listed_by_another(station));
}

Dbm Outsiders::power_to_keep(const Outsider& outsider) const {
    const Decibels loss{static_cast<double>(outsider.loss)};
    return outsider.loss == 0 ? radio::highest_power
                              : meter_.model_for().power_for(loss + config_.model.measured_margin);
}

std::optional<Dbm> Outsiders::power_to_answer(const Outsider& outsider) const {
    if (!config_.needs_two_way_links() || !config_.measure || outsider.forgotten ||
        outsider.loss == 0 || outsider.power == radio::lowest_power)
        return std::nullopt;
    return protocol::power_to_answer(config_.model, outsider.power,
                                     {static_cast<double>(outsider.loss)});
}

void Outsiders::add_out_of_reach(Dbm power, Dbm planned, std::vector<Station>& stations) const {
    for (const auto& [station, entry] : entries_) {
        // One that was never heard since it left may be too quiet, and yet hear this node.
        const Dbm own = listed_by_another(station) ? std::min(power, planned) : power;
        const Dbm weaker = entry.inward_loss ? std::min(own, entry.power) : own;
        const bool one_way = weaker < config_.limits.max && entry.loss != 0 &&
                             entry.loss > meter_.model_for().budget(weaker).value;
        if (one_way && !entry.kept) stations.push_back(station);
    }
}

}  // namespace mlstc::protocol
