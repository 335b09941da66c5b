#include "protocol/links/neighbours.hpp"

namespace mlstc::protocol {

void Neighbours::hear(Station station) {
    if (!context_.config.policy->radio_proves_links) return;
    radio_reports_ = true;
    if (!stations_.contains(station)) {
        if (stations_.size() >= max_table_size) {
            std::erase_if(stations_,
                          [&](const auto& item) { return !view_.member_at(item.first); });
            if (stations_.size() >= max_table_size) return;
        }
        changed_ = true;
        context_.clock.wake_now();
    }
    stations_[station] = context_.now();
}

bool Neighbours::in_earshot(Handle node) const {
    const Record* record = view_.find(node);
    const auto found = record != nullptr ? stations_.find(record->card.station) : stations_.end();
    return !radio_reports_ ||
           (found != stations_.end() && context_.now() < found->second + in_range_timeout);
}

bool Neighbours::advance(const View::Changes& changes,
                         const std::vector<WatchedLinks::Event>& events) {
    for (const auto& event : events) {
        const Record* record = view_.find(event.node);
        if (event.kind == WatchedLinks::Event::Kind::lost && record != nullptr) {
            changed_ = stations_.erase(record->card.station) > 0 || changed_;
        }
    }
    for (const Record* record : changes.departed) stations_.erase(record->card.station);
    if (changes.cards) {
        anyone_moving_ = std::ranges::any_of(view_.members(),
                                             [](const Record* one) { return one->card.moving; });
    }
    if (context_.now() >= review_at_) forget_silent();
    if (rollout_.rechecking()) context_.clock.wake_by(review_at_);
    const bool peers_changed =
        std::exchange(peers_seen_, peers_.generation()) != peers_.generation();
    return std::exchange(changed_, false) ||
           (context_.config.policy->radio_proves_links ? changes.members : peers_changed);
}

void Neighbours::forget_silent() {
    const Time silent_since = context_.now() - neighbour_timeout;
    review_at_ = context_.now() + neighbour_review_interval;
    const bool all_loud = rollout_.rechecking() && rollout_.lowered_at() < silent_since;
    if (!all_loud && !anyone_moving_) return;
    const auto gone = [&](Time heard_at, const auto& find) {
        if (heard_at > silent_since) return false;
        const Record* record = find();
        return all_loud || (record != nullptr && record->card.moving);
    };
    if (context_.config.policy->radio_proves_links) {
        const auto count = std::erase_if(stations_, [&](const auto& item) {
            return gone(item.second, [&] { return view_.member_at(item.first); });
        });
        changed_ = changed_ || count > 0;
        return;
    }
    const Presence& own = view_.find(context_.self())->presence;
    for (auto& item : peers_.all()) {
        Peer& peer = item.second;
        if (peer.verified && gone(peer.heard_at, [&] { return view_.member(peer.node); }) &&
            !own.watches(peer.node)) {
            peers_.unverify(peer);
        }
    }
}

std::vector<Neighbours::Candidate> Neighbours::candidates(const Card& card) const {
    std::vector<Candidate> all;
    const auto add = [&](Handle node) {
        if (const double measured = meter_.loss_from(node); measured > 0)
            return all.push_back({measured, node});
        const Record* record = view_.find(node);
        const auto metres = record != nullptr ? distance(card, record->card) : std::nullopt;
        all.push_back(
            {metres ? context_.config.model.loss(*metres).value : topology::unreachable, node});
    };
    for (const auto& [station, heard_at] : stations_) {
        if (const Record* record = view_.member_at(station)) add(record->node);
    }
    for (const auto& [node, peer] : peers_.all()) {
        if (peer.verified && !context_.config.policy->radio_proves_links) add(node);
    }
    std::ranges::sort(all);
    return all;
}

// The nearest may all be of one clump, so the best links to each other clump are listed too.
// Clumps are found from the nearest alone, or the lists would chase each other.
void Neighbours::list_bridges(Card& card, std::span<const Candidate> farther) const {
    const auto& members = view_.members();
    if (!std::ranges::all_of(members, [](const Record* one) { return one->card.complete; })) return;
    topology::Pieces clumps(static_cast<topology::Index>(members.size()));
    for (const Record* record : members) {
        const Card& theirs = record->node == context_.self() ? card : record->card;
        for (const auto& near :
             std::span(theirs.heard).first(theirs.heard.size() - theirs.far_count)) {
            if (const Record* other = view_.member(near.node))
                clumps.join(record->place, other->place);
        }
    }
    std::map<topology::Index, int> listed{
        {clumps.find(view_.find(context_.self())->place), far_links_per_group}};
    for (const Candidate& far : farther) {
        const Record* record = view_.member(far.node);
        if (record == nullptr || listed[clumps.find(record->place)]++ >= far_links_per_group)
            continue;
        if (card.heard.size() == max_heard) return;
        card.heard.push_back({far.node, meter_.loss_from(far.node)});
        ++card.far_count;
    }
}

void Neighbours::list(Card& card) {
    if (context_.config.policy->radio_proves_links && !radio_reports_) return;
    const auto all = candidates(card);
    capped_ = all.size() > nearest_neighbours_listed;
    for (std::size_t i = 0; i < std::min(all.size(), nearest_neighbours_listed); ++i) {
        card.heard.push_back({all[i].node, meter_.loss_from(all[i].node)});
    }
    std::ranges::sort(card.heard, {}, &Card::Neighbour::node);
    card.horizon = whole_horizon;
    if (!capped_) return;
    // Of a neighbour whose card has not arrived, nothing can be said.
    const bool all_known =
        std::ranges::all_of(all, [&](const auto& one) { return view_.find(one.node) != nullptr; });
    const double loss = all_known ? all[nearest_neighbours_listed].loss - horizon_slack_db : 0;
    card.horizon = static_cast<int>(std::clamp<double>(loss, 0, whole_horizon - 1));
    list_bridges(card, std::span(all).subspan(nearest_neighbours_listed));
}

}  // namespace mlstc::protocol
