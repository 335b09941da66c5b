#include "protocol/links/discovery.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

Discovery::Discovery(Context& context, const View& view, Peers& peers, WatchedLinks& links,
                     const Rollout& rollout)
    : context_(context),
      view_(view),
      peers_(peers),
      links_(links),
      rollout_(rollout),
      loud_budget_(unproven_burst_rate),
      greetings_(context.config.policy->challenge_rate),
      calling_until_(context.now() + context.config.policy->startup_time),
      call_interval_(startup_hello_interval) {}

void Discovery::stay_loud(Duration time) {
    if (!loud()) context_.clock.wake_now();
    loud_until_ = std::max(loud_until_, context_.now() + time);
}

bool Discovery::risk_loud(Duration time) {
    // One answer covers all who call at about the same time.
    const bool covered = at_full_power_ || loud_until_ >= context_.now() + time / 2;
    if (!covered && !loud_budget_.take(context_.now())) return false;
    if (!covered || at_full_power_) stay_loud(time);
    return true;
}

void Discovery::receive(const Peers::Arrival& arrival) {
    Peer& peer = arrival.peer;
    const wire::Packet& packet = arrival.packet;
    if (!peer.verified) return consider_greeting(peer, packet.to() != 0);
    if (packet.leaving() || !arrival.newest) return;
    if (packet.check().urgent()) stay_loud(urgent_burst_time);
    if (view_.member(peer.node) == nullptr && links_.find(peer.node) == nullptr &&
        strangers_.size() < max_members) {
        std::uint32_t& size = strangers_[peer.node];
        size = std::max({size, packet.check().members(), 1U});
        context_.clock.wake_by(adopt_at_);
    }
}

void Discovery::consider_greeting(Peer& peer, bool addressed) {
    const Record* member = view_.member(peer.node);
    if (peer.greetings_left > 0 || context_.now() < peer.greet_at) return;
    if (!addressed && ((member != nullptr && !context_.config.policy->verify_members) ||
                       greeting_.size() >= context_.config.policy->max_unasked_handshakes))
        return;
    if (!at_full_power_) {
        const bool expected = member != nullptr ? member->card.moving : searching();
        // Anyone can replay a packet that was addressed to this node, so those too count for less.

        const bool asks = addressed && context_.now() >= peer.greet_at + addressed_burst_delay(
                                                                             peer.loud_greetings);
        const bool worth_it = asks || expected || peer.loud_greetings < bursts_before_backoff;
        if (worth_it && risk_loud(handshake_time)) {
            ++peer.loud_greetings;
        } else if (!loud()) {
            return;
        }
    }
    peer.greetings_left = handshake_tries;
    greeting_.insert(peer.node);
    context_.clock.wake_now();
}

void Discovery::hear(Station station) {
    const Record* member = view_.member_at(station);
    if (member != nullptr && (at_full_power_ || rollout_.includes(member->node))) return;
    if (callers_.size() >= max_unknown_stations && !callers_.contains(station)) {
        callers_.erase(std::ranges::min_element(
            callers_, {}, [](const auto& item) { return item.second.answer_at; }));
    }
    Caller& caller = callers_[station];
    if (context_.now() < caller.answer_at || !risk_loud(station_burst_time)) return;
    // A station that never joins is some other device, and is answered ever more rarely.

    caller.answer_at = context_.now() + station_burst_gap(caller.answers, searching());
    ++caller.answers;
    calling_until_ = std::max(calling_until_, context_.now() + station_burst_time - burst_tail);
    call_interval_ = station_hello_interval;
    context_.clock.wake_by(call_at_);
}

void Discovery::advance(const View::Changes& changes, bool at_full_power) {
    at_full_power_ = at_full_power;
    track_missing(changes);
    greet();
    adopt();
    probe();
    call();
    context_.clock.due(loud_until_);
}

void Discovery::track_missing(const View::Changes& changes) {
    for (const Record* record : changes.departed) {
        if (missing_.size() < max_members)
            missing_[record->card.name] = context_.now() + search_time;
    }
    if (changes.members && (searching() || !callers_.empty())) {
        for (const Record* record : view_.members()) {
            missing_.erase(record->card.name);
            callers_.erase(record->card.station);
        }
    }
    if (!changes.departed.empty() && searching()) {
        callers_.clear();
        search_review_at_ = context_.now();
    }
    if (context_.clock.due(search_review_at_)) {
        std::erase_if(missing_, [&](const auto& item) { return context_.now() >= item.second; });
        search_review_at_ = never;
        for (const auto& [name, until] : missing_) {
            search_review_at_ = std::min(search_review_at_, until);
        }
    }
}

void Discovery::greet() {
    for (auto it = greeting_.begin(); it != greeting_.end();) {
        Peer* peer = peers_.find(*it);
        if (peer == nullptr || peer->verified || peer->greetings_left == 0) {
            it = greeting_.erase(it);
            continue;
        }
        ++it;
        // A watched link has checks of its own.
        if (!context_.clock.due(peer->greet_at) || !greetings_.take(context_.clock)) continue;
        if (links_.find(peer->node) == nullptr) peers_.send_check(*peer, true).set_urgent(true);
        const Duration rest = handshake_pause(at_full_power_ ? 0 : peer->loud_greetings);
        peer->greet_at = context_.now() + (--peer->greetings_left > 0 ? handshake_interval : rest);
        context_.clock.wake_by(peer->greet_at);
    }
}

void Discovery::adopt() {
    if (strangers_.empty() || !context_.clock.due(adopt_at_)) return;
    const Peer* chosen = nullptr;
    std::erase_if(strangers_, [&](const auto& item) {
        Peer* peer = peers_.find(item.first);
        if (peer == nullptr || !peer->verified || view_.member(peer->node) != nullptr ||
            links_.find(peer->node) != nullptr ||
            context_.now() > peer->heard_at + join_candidate_life) {
            return true;
        }
        if (view_.members().size() + item.second > max_members) {
            context_.counters.count(Drop::cluster_full);
            // The next greeting tells whether there is room, or whether the views overlapped.
            peers_.unverify(*peer);
            peer->greet_at = context_.now() + full_cluster_pause(peer->refusals++);
            if (peer->refusals > 1 && refusals_.take(context_.now())) {
                context_.note(Note::Level::warning,
                              fmt::format("not joining: a cluster holds at most {} nodes; split "
                                          "the mesh by key or port",
                                          max_members),
                              peer->address);
            }
            return true;
        }
        if (chosen == nullptr || peer->heard_at > chosen->heard_at) chosen = peer;
        return false;
    });
    adopt_at_ = context_.now() + context_.jittered(join_interval);
    if (chosen != nullptr && links_.all().size() < max_joined_links) links_.add(chosen->node);
    if (!strangers_.empty()) context_.clock.wake_by(adopt_at_);
}

void Discovery::probe() {
    const Time now = context_.now();
    if (at_full_power_ || quiet_since_ == long_ago) {
        quiet_since_ = at_full_power_ ? long_ago : now;
        if (at_full_power_) return;
        probe_jitter_ = context_.random.between(1 - 1.0 / jitter_parts, 1 + 1.0 / jitter_parts);
    }
    const Duration interval = searching() ? search_probe_interval : probe_interval;
    if (!context_.clock.due(quiet_since_ +
                            std::chrono::duration_cast<Duration>(interval * probe_jitter_))) {
        return;
    }
    const Config& config = context_.config;
    const Duration length =
        config.peering || config.policy->radio_proves_links ? long_probe : short_probe;
    stay_loud(length);
    quiet_since_ = now;
    probe_jitter_ = context_.random.between(1 - 1.0 / jitter_parts, 1 + 1.0 / jitter_parts);
    // On flooded links the radio's own beacons make the call, and cost the cluster nothing.
    if (config.policy->radio_proves_links) return;
    calling_until_ = std::max(calling_until_, now + length - burst_tail);
    call_interval_ = (length - burst_tail) / 2;
}

void Discovery::call() {
    const Time now = context_.now();
    const bool calling = std::max(now, call_at_) <= calling_until_ && context_.clock.due(call_at_);
    const bool flooding = context_.config.policy->unicast_hellos && context_.clock.due(flood_at_);
    if (!calling && !flooding) return;
    context_.send();
    call_at_ = now + call_interval_;
    flood_at_ = now + context_.jittered(flooded_multicast_interval(view_.members().size()));
    if (call_at_ <= calling_until_) context_.clock.wake_by(call_at_);
    if (context_.config.policy->unicast_hellos) context_.clock.wake_by(flood_at_);
}

}  // namespace mlstc::protocol
