#include "protocol/leader/damping.hpp"

#include <cmath>

namespace mlstc::protocol {

bool Damping::penalise(Time now, const std::string& id, double blame) {
    if (penalties_.size() >= max_members && !penalties_.contains(id)) return false;
    Penalty& penalty = penalties_[id];
    const double half_lives = (now - std::exchange(penalty.added_at, now)) / (1.0 * flap_half_life);
    penalty.value = std::min(penalty.value * std::exp2(-half_lives) + blame, max_flap_penalty);
    const bool was_damped = penalty.damped_until != long_ago;
    if (!was_damped && penalty.value <= flap_suppress_penalty) return false;
    penalty.damped_until =
        now +
        std::chrono::ceil<Duration>(flap_half_life * std::log2(penalty.value / flap_reuse_penalty));
    return !was_damped;
}

// To each side of a cut it is the other that has gone. Both agree to blame the smaller.
bool Damping::in_smaller_part(const std::vector<std::string_view>& absent) const {
    const auto& members = view_.members();
    if (members.size() != absent.size()) return members.size() < absent.size();
    return std::ranges::all_of(members, [&, first = std::ranges::min(absent)](const Record* one) {
        return one->card.name > first;
    });
}

void Damping::note_departures(Time now, const View::Changes& changes, const ClusterPlan* plan) {
    const std::size_t size = view_.members().size() + changes.departed.size();
    whole_size_ = cut_ ? std::max(whole_size_, size) : size;
    if (!cut_) cut_ = Cut{{}, now};
    const Duration wait = rejoin_time(budget_.gossip_time());
    cut_->judge_at = std::min(now, cut_->began_at + 2 * wait) + wait;
    for (const Record* record : changes.departed) {
        if (cut_->departures.size() >= max_members) break;
        const std::string& id = record->card.name;
        const auto is_member = [&](Handle node) { return view_.member(node) != nullptr; };
        cut_->departures.try_emplace(
            record->node,
            Cut::Departure{
                id, (plan && plan->find(record->node)) || damped_until(id) != long_ago,
                std::ranges::any_of(record->presence.watching, is_member) ? 1 : bystander_blame});
    }
    if (in_smaller_part(absent_from(*cut_)))
        cut_->own_blame =
            std::max(cut_->own_blame, view_.members().size() == 1 ? 1 : bystander_blame);
}

std::vector<std::string_view> Damping::absent_from(const Cut& cut) const {
    std::vector<std::string_view> absent;
    for (const auto& [node, departure] : cut.departures) {
        if (view_.member(node) == nullptr) absent.push_back(departure.id);
    }
    return absent;
}

void Damping::judge(Time now, Output& out, const Cut& cut) {
    const auto absent = absent_from(cut);
    const double own_blame = absent.empty() ? cut.own_blame : in_smaller_part(absent) ? 1 : 0;
    if (own_blame > 0) {
        if (penalise(now, view_.own().card.name, own_blame))
            out.warn("this node keeps losing its cluster, so it stays at safe power for a while");
        return;
    }
    for (const auto& [node, departure] : cut.departures) {
        const double blame = absent.empty()                  ? departure.blame
                             : view_.member(node) == nullptr ? 1
                                                             : 0;
        if (blame > 0 && departure.costs_a_plan && penalise(now, departure.id, blame))
            out.warn(departure.id +
                     " keeps coming and going, so it is left out of plans for a while");
    }
}

bool Damping::advance(Clock& clock, Output& out, const View::Changes& changes,
                      const ClusterPlan* plan) {
    const Time now = clock.now();
    const auto knows_any = [&] {
        return !penalties_.empty() || !suspects_.empty() || listed_until_ != long_ago;
    };
    const bool knew_any = knows_any();
    if (changes.plan_requested) {
        penalties_.clear();
        listed_until_ = long_ago;
    }
    if (!changes.departed.empty()) note_departures(now, changes, plan);
    if (cut_ && clock.due(cut_->judge_at)) {
        judge(now, out, *std::exchange(cut_, std::nullopt));
    } else if (!changes.any && !clock.due(review_at_)) {
        return false;
    }
    for (const Record* record : view_.members()) {
        if (record->presence.claim == 0 || record->node == view_.self()) continue;
        listed_until_ = record->notice.damps_until(view_.own().card.name);
    }
    std::erase_if(penalties_,
                  [&](const auto& item) { return now >= item.second.added_at + flap_memory; });
    review_at_ = never;
    for (auto& [id, penalty] : penalties_) {
        if (now >= penalty.damped_until) penalty.damped_until = long_ago;
        if (penalty.damped_until != long_ago)
            review_at_ = std::min(review_at_, penalty.damped_until);
    }
    if (self_damped_until() > now) review_at_ = std::min(review_at_, self_damped_until());
    clock.wake_by(review_at_);
    find_suspects();
    return knew_any || knows_any();
}

Time Damping::damped_until(const std::string& id) const {
    const auto found = penalties_.find(id);
    return found != penalties_.end() ? found->second.damped_until : long_ago;
}

// While it is cut off, no leader speaks for it. Once it is back there may still be none, if no part
// of the cluster was the larger.
Time Damping::self_damped_until() const {
    const auto own = penalties_.find(view_.own().card.name);
    const Penalty penalty = own != penalties_.end() ? own->second : Penalty{};
    return 2 * view_.members().size() <= whole_size_
               ? std::max(penalty.damped_until, listed_until_)
               : std::min(penalty.damped_until, penalty.added_at + reunion_hold_time);
}

std::vector<Notice::Damped> Damping::damped(Time now, bool leads) const {
    if (self_damped_until() > now)
        return {{hash_of_id(view_.own().card.name), self_damped_until()}};
    return leads ? suspects_ : std::vector<Notice::Damped>();
}

bool Damping::suspects(const Record& member) const {
    return !suspects_.empty() && std::ranges::count(suspects_, hash_of_id(member.card.name),
                                                    &Notice::Damped::id_hash) > 0;
}

bool Damping::flaps(const Record& member) const {
    return member.node != view_.self() && (damped_until(member.card.name) != long_ago ||
                                           member.notice.damps_until(member.card.name) != long_ago);
}

topology::Pieces Damping::steady_pieces(bool by_radio) const {
    topology::Pieces steady(static_cast<topology::Index>(view_.members().size()));
    for (const Record* record : view_.members()) {
        if (flaps(*record)) continue;
        const auto join = [&](const Record* other) {
            if (other != nullptr && !flaps(*other)) steady.join(record->place, other->place);
        };
        for (const auto& neighbour : record->card.heard) {
            if (by_radio) join(view_.member(neighbour.node));
        }
        if (by_radio && record->card.wires.neighbours.empty()) continue;
        for (const Handle node : record->presence.watching) {
            const Record* other = view_.member(node);
            if (other != nullptr && other->presence.watches(record->node)) join(other);
        }
    }
    return steady;
}

void Damping::find_suspects() {
    suspects_.clear();
    Time last = long_ago;
    for (const auto& [id, penalty] : penalties_) {
        if (penalty.damped_until == long_ago || id == view_.own().card.name) continue;
        suspects_.push_back({hash_of_id(id), penalty.damped_until});
        last = std::max(last, penalty.damped_until);
    }
    const auto& members = view_.members();
    for (const Record* record : members) {
        if (record->node != view_.self())
            last = std::max(last, record->notice.damps_until(record->card.name));
    }
    if (last == long_ago) return;
    topology::Pieces steady = steady_pieces(false);
    // On flooded links a watched link may itself be routed through a node that flaps.
    topology::Pieces heard = steady_pieces(config_.policy->radio_proves_links);
    const Record* in_largest = &view_.own();
    for (const Record* record : members) {
        if (!flaps(*record) && std::pair(steady.size_of(record->place), in_largest->card.name) >
                                   std::pair(steady.size_of(in_largest->place), record->card.name))
            in_largest = record;
    }
    for (const Record* record : members) {
        const auto apart = [&](topology::Pieces& in) {
            return in.find(record->place) != in.find(in_largest->place);
        };
        if (!flaps(*record) && (apart(steady) || apart(heard)))
            suspects_.push_back({hash_of_id(record->card.name), last});
    }
    // If most nodes seem to flap, and do not say so themselves, the fault is more likely this
    // one's.
    const auto accused = std::ranges::count_if(members, [&](const Record* one) {
        return flaps(*one) && one->notice.damps_until(one->card.name) == long_ago;
    });
    if (2 * accused > std::ssize(members) || suspects_.size() > max_damped) suspects_.clear();
}

}  // namespace mlstc::protocol
