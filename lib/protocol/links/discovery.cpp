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
    if (arrival.newly_verified)
        handshakes_[node].tries_left = handshakes_[node].bursts = unanswered_approaches_ = 0;
    if (packet.probing() && view_.member(node) != nullptr) join_probe(clock);
    const bool addressed = packet.to() != 0;
    const bool one_hop = !config_.policy->floods_multicast;
    if (!addressed) multicast_heard_at_ = clock.now();
    if (one_hop && at_full_power_) peers_.presume(node);
    if (packet.leaving()) return;
    if (!view_.member(node) && !links_.contains(node)) note_stranger(clock, arrival);
    if (arrival.newest && packet.check().urgent()) start_burst(clock, urgent_burst_time);
    // A neighbour that may not hear this node's hellos is greeted, so that both cards list the
    // link.
    const bool greet = one_hop && !arrival.peer.presumed && challenging_.size() < max_greetings;
    if (!arrival.peer.verified && (addressed || greet)) start_handshake(clock, node, addressed);
}

void Discovery::note_stranger(Clock& clock, const Arrival& arrival) {
    if (strangers_.size() >= max_members) return;
    if (strangers_since_ == never) {
        strangers_since_ = clock.now();
        join_turn_ = random_.unit();
    }
    std::uint32_t& size = strangers_[arrival.peer.node];
    if (arrival.newest) size = std::max({size, arrival.packet.check().members(), 1U});
    clock.wake_by(join_time());
}

bool Discovery::start_handshake(Clock& clock, Handle node, bool addressed) {
    const Record* member = view_.member(node);
    Handshake& handshake = handshakes_[node];
    if (handshake.tries_left > 0 || clock.now() < handshake.next_at)
        return handshake.tries_left > 0;
    if (!at_full_power_) {
        const bool expected = member != nullptr ? member->card.moving : searching();
        const bool asked =
            addressed && clock.now() >= handshake.next_at + addressed_burst_delay(handshake.bursts);
        const bool worth_it = asked || expected || handshake.bursts < bursts_before_backoff;
        if (worth_it && try_burst(clock, handshake_time)) {
            ++handshake.bursts;
        } else if (!in_burst(clock.now())) {
            return false;
        }
    }
    handshake.tries_left = handshake_tries;
    // A peer that has addressed this node gets a challenge with its echo.
    handshake.next_at = clock.now() + (addressed ? handshake_interval : Duration{});
    challenging_.insert(node);
    clock.wake_now();
    return true;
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
    // While records still bring new members, any stranger may turn out to be one.
    if (changes.members && changes.departed.empty() && view_.members().size() > 1)
        next_join_at_ = std::max(next_join_at_, clock.now() + join_pause());
    const auto joined = choose_peer_to_join(clock, out);
    probe(clock, out);  // Before the hello, which a new probe sends at once.
    send_hello(clock, out);
    if (in_burst(clock.now())) clock.wake_by(burst_until_);
    return joined;
}

void Discovery::track_missing(Clock& clock, const View::Changes& changes) {
    for (const Record* record : changes.departed) {
        // A damped node's neighbours keep the power for it, so the rest need not look.
        if (missing_.size() < max_members && !view_.damped_until(record->card.name))
            missing_[record->card.name] = clock.now() + search_time;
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
        if (!clock.due(handshake.next_at) || !budget_.allows(clock)) continue;
        // A watched link has checks of its own.
        if (!links_.contains(node)) {
            peers_.send_check(clock.now(), out, node, true, view_.members().size())
                .set_urgent(true);
        }
        const Duration pause = handshake_pause(at_full_power_ ? 0 : handshake.bursts);
        handshake.next_at =
            clock.now() + budget_.slowed(--handshake.tries_left > 0 ? handshake_interval : pause);
        clock.wake_by(handshake.next_at);
        if (handshake.tries_left == 0 && node == approached_) ++unanswered_approaches_;
    }
}

Duration Discovery::join_pause() const {
    return join_interval + repair_slack(budget_.pace()) + budget_.gossip_time() / 2;
}

Time Discovery::join_time() const {
    const Crowd& crowd = budget_.crowd();
    const int backoff =
        config_.policy->floods_multicast ? contact_backoff(unanswered_approaches_) : 1;
    const Duration longest =
        backoff * budget_.contact_time(max_members) +
        join_wait_per_member(budget_.pace()) * std::min(crowd.members - 1, crowd.neighbours);
    const bool all_smaller = std::ranges::all_of(strangers_, [&](const auto& item) {
        return item.second != 0 && item.second < crowd.members;
    });
    // A damped node should come back by its nearest neighbour, which keeps the power for it.
    const bool all_damped = std::ranges::all_of(strangers_, [&](const auto& item) {
        const Record* record = view_.find(item.first);
        return record != nullptr && view_.damped_until(record->card.name);
    });
    const Duration wait = view_.own().damped ? join_candidate_life
                          : all_damped       ? 2 * join_candidate_life
                          : all_smaller      ? larger_cluster_wait
                                             : Duration{};
    return std::max(next_join_at_, strangers_since_ + wait) +
           std::chrono::floor<Duration>(longest * join_turn_);
}

int Discovery::loss_to(Handle node) const {
    const Record* record = view_.find(node);
    if (record == nullptr) return unlimited_horizon;
    const Card::Neighbour* listed = record->card.lists(view_.self());
    if (listed != nullptr && listed->loss != 0) return listed->loss;
    const auto metres = distance(view_.own().card, record->card);
    const double loss = metres ? config_.model.loss(*metres).value : unlimited_horizon;
    return static_cast<int>(std::clamp<double>(loss, 0, unlimited_horizon));
}

// One link joins two clusters, so only one stranger at a time is verified and joined.
std::optional<Handle> Discovery::choose_peer_to_join(Clock& clock, Output& out) {
    if (strangers_since_ == never) return std::nullopt;
    const Time now = clock.now();
    std::erase_if(strangers_, [&](const auto& item) {
        const Peer& peer = peers_.get(item.first);
        // The records that this link brings may show that the other strangers are members now.
        if (links_.contains(peer.node)) next_join_at_ = now + join_pause();
        if (view_.member(peer.node) || links_.contains(peer.node)) return true;
        if (peer.heard_at + join_candidate_life < strangers_since_) return true;
        const bool too_many = peer.verified && view_.members().size() + item.second > max_members;
        if (too_many) refuse(now, out, peer);
        return too_many;
    });
    if (strangers_.empty()) strangers_since_ = never;
    const bool approaching =
        strangers_.contains(approached_) &&
        (challenging_.contains(approached_) || peers_.get(approached_).verified);
    if (strangers_.empty() || (!approaching && !clock.due(join_time()))) return std::nullopt;

    // A former partner comes first, since it keeps the power for the link, and then a verified one.
    std::pair<std::uint64_t, Handle> best;
    for (const auto& [node, size] : strangers_) {
        const auto handshake = handshakes_.find(node);
        const bool resting = handshake != handshakes_.end() && now < handshake->second.next_at;
        const Peer& peer = peers_.get(node);
        const std::uint64_t rank =
            resting && !peer.verified ? 0 : 1 + int{peer.verified} + 2 * int{peer.doubted};
        const std::uint64_t nearness = view_.own().damped ? unlimited_horizon - loss_to(node) : 0;
        best = std::max(best, {rank << 32U | nearness << 16U | random_.below(max_members), node});
    }
    const Handle chosen = best.second;
    const bool verified = peers_.get(chosen).verified;
    if (!verified && approaching) return std::nullopt;
    const bool room = links_.all().size() < max_joined_links;
    approached_ = room && !verified && start_handshake(clock, chosen, false) ? chosen : 0;
    if (approached_ == 0) strangers_.erase(chosen);
    strangers_since_ = now;
    join_turn_ = random_.unit();
    if (verified) next_join_at_ = now + join_pause();
    clock.wake_by(join_time());
    return room && verified ? std::optional(chosen) : std::nullopt;
}

// The two clusters' counts may overlap while they merge, so the first refusal is not logged, and
// a later handshake brings a fresh count.
void Discovery::refuse(Time now, Output& out, const Peer& peer) {
    out.drop(Drop::cluster_full);
    peers_.doubt(peer.node);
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
                                                  : config_.change_spacing * search_probe_interval;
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
    const auto scaled = [](Duration time, double by) {
        return std::chrono::ceil<Duration>(time * by);
    };
    Time quick_at = quick_hello_at_;
    Time slow_at = never;
    if (config_.policy->floods_multicast) {
        // Another node's hello has gone wherever this one's would.
        const Duration gap = std::max(budget_.hello_gap(), min_flooded_hello_gap);
        quick_at = std::max(quick_at, multicast_heard_at_ + scaled(gap, quiet_turn_));
        slow_at = slow_hello_sent_at_ + scaled(budget_.flooded_hello_round(), slow_hello_turn_);
    } else if (at_full_power_) {
        // The usual hellos reach as far, so a crowd can do with those.
        if (budget_.crowd().neighbours > max_quick_hello_crowd) return;
        quick_at += 2 * budget_.hello_round();
    }
    const bool quick = std::max(now, quick_at) <= hellos_until_ && clock.due(quick_at);
    const bool slow = clock.due(slow_at);
    if (!quick && !slow) return;
    out.send();
    quick_hello_at_ = now + hello_interval_;
    multicast_heard_at_ = now;
    if (slow) {
        slow_hello_sent_at_ = now;
        slow_hello_turn_ = random_.between(1 - 1.0 / jitter_parts, 1 + 1.0 / jitter_parts);
    }
    quiet_turn_ = 1 + random_.unit();
    clock.wake_now();  // To set the times of the next ones.
}

}  // namespace mlstc::protocol
