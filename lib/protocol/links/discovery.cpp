#include "protocol/links/discovery.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

void Discovery::start_burst(Clock& clock, Duration length) {
    if (!in_burst(clock.now())) clock.wake_now();
    burst_until_ = std::max(burst_until_, clock.now() + length);
}

bool Discovery::try_burst(Clock& clock, Duration length) {
    // One burst serves all who are heard in its first half.
    if (!at_full_power_ && burst_until_ >= clock.now() + length / 2) return true;
    if (!at_full_power_ && !unproven_bursts_.take(clock.now())) return false;
    start_burst(clock, length);
    return true;
}

void Discovery::receive(Clock& clock, const Arrival& arrival) {
    const Handle node = arrival.peer.node;
    const wire::Packet& packet = arrival.packet;
    forget_peer(arrival.evicted);
    if (arrival.newly_verified) handshakes_[node].tries_left = handshakes_[node].bursts = 0;
    if (packet.probing() && view_.member(node) != nullptr) join_probe(clock);
    if (!arrival.peer.verified) return consider_handshake(clock, node, packet.to() != 0);
    if (packet.leaving() || !arrival.newest) return;
    if (packet.check().urgent()) start_burst(clock, urgent_burst_time);
    if (!view_.member(node) && !links_.contains(node) && candidates_.size() < max_members) {
        candidates_[node] = std::max({candidates_[node], packet.check().members(), 1U});
        clock.wake_by(join_at_);
    }
}

void Discovery::consider_handshake(Clock& clock, Handle node, bool addressed) {
    const Record* member = view_.member(node);
    if (!addressed && member != nullptr && !config_.policy->verify_members) return;
    if (!addressed && challenging_.size() >= config_.policy->max_unasked_handshakes) return;
    Handshake& handshake = handshakes_[node];
    if (handshake.tries_left > 0 || clock.now() < handshake.next_at) return;
    if (!at_full_power_) {
        const bool expected = member != nullptr ? member->card.moving : searching();
        const bool asked =
            addressed && clock.now() >= handshake.next_at + addressed_burst_delay(handshake.bursts);
        const bool worth_it = asked || expected || handshake.bursts < bursts_before_backoff;
        if (worth_it && try_burst(clock, handshake_time)) {
            ++handshake.bursts;
        } else if (!in_burst(clock.now())) {
            return;
        }
    }
    handshake.tries_left = handshake_tries;
    challenging_.insert(node);
    clock.wake_now();
}

void Discovery::hear(Clock& clock, Station station, const ClusterPlan* plan) {
    const Record* member = view_.member_at(station);
    if (member != nullptr && (at_full_power_ || (plan && plan->find(member->node)))) return;
    if (unknown_stations_.size() >= max_unknown_stations && !unknown_stations_.contains(station)) {
        unknown_stations_.erase(std::ranges::min_element(
            unknown_stations_, {}, [](const auto& item) { return item.second.next_at; }));
    }
    UnknownStation& unknown = unknown_stations_[station];
    if (clock.now() < unknown.next_at || !try_burst(clock, station_burst_time)) return;
    unknown.next_at = clock.now() + station_burst_gap(unknown.bursts++, searching());
    hellos_until_ = std::max(hellos_until_, clock.now() + station_burst_time - burst_tail);
    hello_interval_ = station_hello_interval;
    clock.wake_by(quick_hello_at_);
}

std::optional<Handle> Discovery::advance(Clock& clock, Output& out, const View::Changes& changes,
                                         bool at_full_power) {
    at_full_power_ = at_full_power;
    track_missing(clock, changes);
    send_challenges(clock, out);
    const auto joined = choose_peer_to_join(clock, out);
    probe(clock, out);  // Before the hello, which a new probe sends at once.
    send_hello(clock, out);
    if (in_burst(clock.now())) clock.wake_by(burst_until_);
    return joined;
}

void Discovery::track_missing(Clock& clock, const View::Changes& changes) {
    for (const Record* record : changes.departed) {
        if (missing_.size() < max_members) missing_[record->card.name] = clock.now() + search_time;
    }
    if (changes.members && (searching() || !unknown_stations_.empty())) {
        for (const Record* record : view_.members()) {
            missing_.erase(record->card.name);
            unknown_stations_.erase(record->card.station);
        }
    }
    if (!changes.departed.empty() && searching()) {
        unknown_stations_.clear();  // Any of them may now lead to the lost member.
        search_review_at_ = clock.now();
    }
    if (!clock.due(search_review_at_)) return;
    std::erase_if(missing_, [&](const auto& item) { return clock.now() >= item.second; });
    search_review_at_ = never;
    for (const auto& item : missing_) search_review_at_ = std::min(search_review_at_, item.second);
}

void Discovery::send_challenges(Clock& clock, Output& out) {
    std::erase_if(challenging_, [&](Handle node) {
        return !handshakes_.contains(node) || handshakes_[node].tries_left == 0;
    });
    for (const Handle node : challenging_) {
        Handshake& handshake = handshakes_[node];
        if (!clock.due(handshake.next_at) || !challenges_.take(clock)) continue;
        // A watched link has checks of its own.
        if (!links_.contains(node)) {
            peers_.send_check(clock.now(), out, node, true, view_.members().size())
                .set_urgent(true);
        }
        const Duration pause = handshake_pause(at_full_power_ ? 0 : handshake.bursts);
        handshake.next_at = clock.now() + (--handshake.tries_left > 0 ? handshake_interval : pause);
        clock.wake_by(handshake.next_at);
    }
}

std::optional<Handle> Discovery::choose_peer_to_join(Clock& clock, Output& out) {
    if (candidates_.empty() || !clock.due(join_at_)) return std::nullopt;
    const Peer* chosen = nullptr;
    std::erase_if(candidates_, [&](const auto& item) {
        const Peer& peer = peers_.get(item.first);
        if (!peer.verified || view_.member(peer.node) || links_.contains(peer.node)) return true;
        if (clock.now() > peer.heard_at + join_candidate_life) return true;
        const bool too_many = view_.members().size() + item.second > max_members;
        if (too_many) refuse(clock.now(), out, peer);
        if (!too_many && (chosen == nullptr || peer.heard_at > chosen->heard_at)) chosen = &peer;
        return too_many;
    });
    join_at_ = clock.now() + jittered(join_interval, random_);
    if (!candidates_.empty()) clock.wake_by(join_at_);
    if (chosen == nullptr || links_.all().size() >= max_joined_links) return std::nullopt;
    return chosen->node;
}

// The two clusters' counts may overlap while they merge, so the first refusal is not logged, and
// a later handshake brings a fresh count.
void Discovery::refuse(Time now, Output& out, const Peer& peer) {
    out.drop(Drop::cluster_full);
    peers_.unverify(peer.node);
    Handshake& handshake = handshakes_[peer.node];
    handshake.next_at = now + full_cluster_pause(handshake.refusals++);
    if (handshake.refusals == 1 || !warnings_.take(now)) return;
    out.warn(fmt::format("not joining: a cluster holds at most {} nodes; split the mesh by key or "
                         "port",
                         max_members),
             peer.address);
}

Duration Discovery::probe_gap() const {
    if (!searching()) return probe_interval;
    return config_.forwarding == Forwarding::hwmp ? hwmp_search_probe_interval
                                                  : search_probe_interval;
}

void Discovery::restart_probe_timer(Time now) {
    lowered_since_ = now;
    probe_jitter_ = random_.between(1 - 1.0 / jitter_parts, 1 + 1.0 / jitter_parts);
}

// The request may be a replay, so it can only bring a probe forward by half a gap.
void Discovery::join_probe(Clock& clock) {
    if (!lowered_since_ || clock.now() < *lowered_since_ + probe_gap() / 2) return;
    start_burst(clock, long_probe);
    restart_probe_timer(clock.now());
}

void Discovery::probe(Clock& clock, Output& out) {
    if (at_full_power_) return lowered_since_.reset();
    if (!lowered_since_) restart_probe_timer(clock.now());
    const auto gap = std::chrono::duration_cast<Duration>(probe_gap() * probe_jitter_);
    if (!clock.due(*lowered_since_ + gap)) return;
    const bool by_radio = config_.policy->radio_proves_links;
    const Duration length = config_.peering || by_radio ? long_probe : short_probe;
    start_burst(clock, length);
    restart_probe_timer(clock.now());
    // One loud node among quiet peers has one-way links to them all.
    if (config_.needs_two_way_links()) out.send().set_probing(true);
    // On flooded links the radio's own beacons do the probing, and cost the cluster nothing.
    if (by_radio) return;
    // Three hellos: at the start, the middle and the end.
    hellos_until_ = std::max(hellos_until_, clock.now() + length - burst_tail);
    hello_interval_ = (length - burst_tail) / 2;
}

void Discovery::send_hello(Clock& clock, Output& out) {
    const Time now = clock.now();
    const bool quick =
        std::max(now, quick_hello_at_) <= hellos_until_ && clock.due(quick_hello_at_);
    const bool slow = config_.policy->unicast_hellos && clock.due(slow_hello_at_);
    if (!quick && !slow) return;
    out.send();
    quick_hello_at_ = now + hello_interval_;
    slow_hello_at_ = now + jittered(flooded_multicast_interval(view_.members().size()), random_);
    if (quick_hello_at_ <= hellos_until_) clock.wake_by(quick_hello_at_);
    if (config_.policy->unicast_hellos) clock.wake_by(slow_hello_at_);
}

}  // namespace mlstc::protocol
