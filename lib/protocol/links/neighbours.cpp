#include "protocol/links/neighbours.hpp"

namespace mlstc::protocol {

void Neighbours::hear(Clock& clock, const Sighting& sighting) {
    if (!config_.policy->radio_proves_links) return;
    radio_reports_ = true;
    if (!sighting.linked) return;
    const Station station = sighting.station;
    if (!stations_.contains(station)) {
        if (stations_.size() >= max_table_size) {
            std::erase_if(stations_,
                          [&](const auto& item) { return !view_.member_at(item.first); });
            if (stations_.size() >= max_table_size) return;
        }
        changed_ = true;
        clock.wake_now();
    }
    stations_[station] = clock.now();
}

Time Neighbours::heard_at(Handle node) const {
    const Record* record = view_.find(node);
    const auto found = record != nullptr ? stations_.find(record->card.station) : stations_.end();
    return found != stations_.end() ? found->second : long_ago;
}

bool Neighbours::in_range(Time now, Handle node) const {
    return !config_.policy->radio_proves_links || !radio_reports() ||
           now < heard_at(node) + in_range_timeout;
}

std::size_t Neighbours::heard_since(Time since) const {
    if (config_.policy->radio_proves_links && !stations_.empty())
        return std::ranges::count_if(stations_,
                                     [&](const auto& item) { return item.second > since; });
    // With no list of stations, any known node may be among those that repeat a multicast. Flooded
    // hellos are too rare to show which are still there.
    if (config_.policy->floods_multicast)
        return std::max(peers_.all().size() + 1, view_.members().size()) - 1;
    return std::ranges::count_if(peers_.all(),
                                 [&](const auto& item) { return item.second.heard_at > since; });
}

bool Neighbours::awaits_readings() const {
    return measuring() && std::ranges::any_of(candidates({}), [](const Candidate& one) {
               return one.loss == topology::unreachable;
           });
}

bool Neighbours::advance(Clock& clock, const View::Changes& changes, const LinkEvents& events,
                         const ClusterPlan* plan, std::optional<Time> recheck_since) {
    for (const auto& event : events) {
        const Record* record = view_.find(event.node);
        if (event.kind == LinkEvent::Kind::lost && record != nullptr) {
            changed_ = stations_.erase(record->card.station) > 0 || changed_;
        }
    }
    for (const Record* record : changes.departed) stations_.erase(record->card.station);
    if (changes.cards) {
        anyone_moving_ = std::ranges::any_of(view_.members(),
                                             [](const Record* one) { return one->card.moving; });
    }
    if (clock.now() >= review_at_) forget_silent(clock.now(), plan, recheck_since.value_or(never));
    if (recheck_since) clock.wake_by(review_at_);
    const bool peers_changed =
        std::exchange(peers_generation_, peers_.generation()) != peers_.generation();
    return std::exchange(changed_, false) || changes.members ||
           (peers_changed && !config_.policy->radio_proves_links);
}

void Neighbours::forget_silent(Time now, const ClusterPlan* plan, Time all_at_full_power_since) {
    const Time silent_since = now - neighbour_timeout;
    review_at_ = now + neighbour_review_interval;
    const bool all_at_full_power = all_at_full_power_since < silent_since;
    const auto loud = [&](const Record* record) {
        const auto* planned =
            plan != nullptr && record != nullptr ? plan->find(record->node) : nullptr;
        return planned && planned->power.value + nearly_full_db >= record->card.limits.max.value;
    };
    if (!loud(&view_.own()) || plan->version != std::exchange(plan_, plan->version))
        loud_since_ = now;
    const bool long_loud = now >= loud_since_ + loud_neighbour_timeout;
    if (!all_at_full_power && !anyone_moving_ && !long_loud) return;
    // A moving node is at full power too.
    const auto gone = [&](Time heard_at, const Record* record) {
        if (long_loud && now >= heard_at + loud_neighbour_timeout && loud(record)) return true;
        return heard_at <= silent_since && (all_at_full_power || (record && record->card.moving));
    };
    if (config_.policy->radio_proves_links) {
        const auto count = std::erase_if(stations_, [&](const auto& item) {
            return gone(item.second, view_.member_at(item.first));
        });
        changed_ = changed_ || count > 0;
        return;
    }
    for (const auto& [node, peer] : peers_.all()) {
        if (!(peer.verified || peer.presumed) || view_.own().presence.watches(node)) continue;
        if (gone(peer.heard_at, view_.member(node))) peers_.doubt(node);
    }
}

std::vector<Neighbours::Candidate> Neighbours::candidates(const Card& card) const {
    std::vector<Candidate> all;
    const auto add = [&](Handle node) {
        if (const double measured = meter_.loss_from(node); measured > 0)
            return all.push_back({measured, node});
        const Record* record = view_.find(node);
        const auto metres = record != nullptr ? distance(card, record->card) : std::nullopt;
        all.push_back({metres ? config_.model.loss(*metres).value : topology::unreachable, node});
    };
    for (const auto& [station, heard_at] : stations_) {
        if (const Record* record = view_.member_at(station)) add(record->node);
    }
    for (const auto& [node, peer] : peers_.all()) {
        const bool two_way = peer.verified || (peer.presumed && view_.member(node) != nullptr);
        if (two_way && !config_.policy->radio_proves_links) add(node);
    }
    std::ranges::sort(all);
    return all;
}

// The nearest neighbours may all be in one tight group, so the best links to each other group are
// listed too. Groups are found from the nearest alone, or each new list would change the others.
void Neighbours::list_far_links(Card& card, std::span<const Candidate> farther) const {
    const auto& members = view_.members();
    if (!std::ranges::all_of(members, [](const Record* one) { return one->card.complete; })) return;
    topology::Pieces groups(static_cast<topology::Index>(members.size()));
    for (const Record* record : members) {
        const Card& theirs = record->node == view_.self() ? card : record->card;
        for (const auto& near :
             std::span(theirs.heard).first(theirs.heard.size() - theirs.far_count)) {
            if (const Record* other = view_.member(near.node))
                groups.join(record->place, other->place);
        }
    }
    std::map<topology::Index, int> listed{{groups.find(view_.own().place), far_links_per_group}};
    for (const Candidate& far : farther) {
        const Record* record = view_.member(far.node);
        if (record == nullptr || listed[groups.find(record->place)]++ >= far_links_per_group)
            continue;
        if (card.heard.size() == max_heard) return;
        card.heard.push_back({far.node, meter_.loss_from(far.node)});
        ++card.far_count;
    }
}

void Neighbours::list(Card& card) const {
    if (config_.policy->radio_proves_links && !radio_reports()) return;
    const auto all = candidates(card);
    for (std::size_t i = 0; i < std::min(all.size(), nearest_neighbours_listed); ++i) {
        card.heard.push_back({all[i].node, meter_.loss_from(all[i].node)});
    }
    std::ranges::sort(card.heard, {}, &Card::Neighbour::node);
    card.horizon = unlimited_horizon;
    if (all.size() <= nearest_neighbours_listed) return;
    // A neighbour whose card has not arrived could be at any distance.
    const bool all_known =
        std::ranges::all_of(all, [&](const auto& one) { return view_.find(one.node) != nullptr; });
    const double loss = all_known ? all[nearest_neighbours_listed].loss - horizon_slack_db : 0;
    card.horizon = static_cast<int>(std::clamp<double>(loss, 0, unlimited_horizon - 1));
    list_far_links(card, std::span(all).subspan(nearest_neighbours_listed));
}

}  // namespace mlstc::protocol
