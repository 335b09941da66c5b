#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {

const WatchedLink& WatchedLinks::watch(Clock& clock, Handle node) {
    const auto [found, added] =
        links_.try_emplace(node, WatchedLink{.heard_at = clock.now(), .alive_at = clock.now()});
    if (added) check(clock, node, clock.now());
    return found->second;
}

void WatchedLinks::require(Clock& clock, Handle node, Duration delay) {
    if (!contains(node) && !peers_.get(node).verified) {
        watch(clock, node);
        return check(clock, node, clock.now() + delay);
    }
    // The peer may already have dropped a link that was spare.
    if (watch(clock, node).spare()) check(clock, node, clock.now());
    links_.at(node).spare_since = never;
}

void WatchedLinks::check(Clock& clock, Handle node, Time when) {
    WatchedLink& link = links_.at(node);
    if (link.unanswered == 0) peers_.cancel_challenge(node);
    link.check_at = when;
    clock.wake_by(when);
}

void WatchedLinks::set_planned_power(Clock& clock, Handle node, Dbm power) {
    watch(clock, node);
    WatchedLink& link = links_.at(node);
    link.planned = power;
    link.planned_at = clock.now();
    link.confirmed = link.strained = false;
    link.unanswered = 0;
    check(clock, node, clock.now() + queue_time);
}

void WatchedLinks::set_spare(Clock& clock, Handle node, bool spare) {
    WatchedLink& link = links_.at(node);
    if (spare == link.spare()) return;
    link.spare_since = spare ? clock.now() : never;
    // Its other end may have lowered or dropped it, so only full power is sure to keep it.
    link.planned.reset();
    link.strained = false;
    clock.wake_by(clock.now() + spare_review_delay);
}

std::optional<Duration> WatchedLinks::receive(Clock& clock, Output& out, const Arrival& arrival,
                                              bool in_burst) {
    const Peer& peer = arrival.peer;
    const wire::Packet& packet = arrival.packet;
    const Time now = clock.now();
    if (arrival.newly_verified) {
        // Two daemons cannot share an address and port, so an earlier one there has ended. But
        // addresses can be forged, so its link is checked and not simply dropped.
        for (auto& [node, link] : links_) {
            if (node == peer.node || peers_.get(node).address != peer.address) continue;
            link.superseded = true;
            check(clock, node, now);
        }
    }
    if (!arrival.newest && !arrival.echoed) return {};
    if (packet.leaving()) {
        lose(clock, peer.node);
        return {};
    }
    const bool checking = packet.has_check() && packet.to() != 0;
    const wire::Check& theirs = packet.check();
    if (checking && theirs.watch()) accept(clock, out, peer.node, theirs);
    if (!contains(peer.node)) return {};
    WatchedLink& link = links_.at(peer.node);

    // An equal digest shows that the peer has not dropped this node, so the link works both ways.
    // A flooded multicast may have come round by one-way links, which no route could use.
    const bool counts = !config_.policy->floods_multicast || packet.to() != 0;
    if (counts) link.heard_at = now;
    if (counts && packet.digest() == view_.digest()) link.alive_at = now;
    if (!checking) return {};
    clock.wake_now();
    if (theirs.watch()) {
        link.peer_plan = theirs.plan();
        link.peer_stage = theirs.stage();
        if (!link.formed && link.unanswered == 0) link.check_at = now;  // Contact has been made.
    }
    if (theirs.strained()) report_needs_power(peer.node, link);
    if (!arrival.echoed || (!link.formed && !theirs.watch())) return {};
    if (link.lacks_power()) report_needs_power(peer.node, link);
    if (std::exchange(link.strained, false)) link.recovered_at = now;
    const auto wait =
        link.formed && link.unanswered > 0 ? std::optional(now - link.asked_at) : std::nullopt;
    if (!link.formed) link.listed_at = now;
    link.formed = true;
    link.superseded = false;
    link.out_of_range = theirs.out_of_range();
    const bool proves_power = !in_burst || now >= link.planned_at + confirm_in_burst_after;
    link.confirmed = link.planned && (link.confirmed || proves_power);
    link.alive_at = now;
    link.unanswered = 0;
    link.check_at = never;
    return wait;
}

void WatchedLinks::accept(Clock& clock, Output& out, Handle node, const wire::Check& check) {
    const bool joins = view_.member(node) == nullptr;
    if (const auto found = links_.find(node); found != links_.end()) {
        if (found->second.spare()) found->second.spare_since = clock.now();
    } else if (links_.size() >= max_accepted_links ||
               (joins && view_.members().size() + check.members() > max_members)) {
        out.drop(Drop::cluster_full);
    } else {
        watch(clock, node);
    }
}

void WatchedLinks::report_needs_power(Handle node, WatchedLink& link) {
    if (link.planned) events_.push_back({LinkEvent::Kind::needs_power, node, link});
    link.strained = false;
}

void WatchedLinks::lose(Clock& clock, Handle node) {
    if (contains(node)) events_.push_back({LinkEvent::Kind::lost, node, links_.at(node)});
    links_.erase(node);
    peers_.doubt(node);
    clock.wake_now();
}

bool WatchedLinks::review_one(Clock& clock, Handle node, WatchedLink& link, bool searching) {
    const Duration silence = searching && link.planned
                                 ? config_.policy->search_silence
                                 : silence_before_check(config_.policy->hello_interval);
    // Digests differ for as long as gossip takes. If the link works only this way, the peer checks.
    const Time doubted_at =
        std::min(link.heard_at, link.alive_at + 2 * budget_.gossip_time()) + silence;
    // A link that was spare before it had formed has no check under way.
    if (link.check_at == never && (!link.formed || clock.due(doubted_at))) {
        check(clock, node, clock.now());
    }
    if (clock.now() >= link.check_at) {
        if (link.superseded && link.unanswered >= checks_if_superseded) return false;
        if (link.unanswered >= (link.formed ? checks_until_lost : checks_to_form)) return false;
        if (link.unanswered >= checks_until_strained && link.planned && !link.strained) {
            link.strained = true;
            events_.push_back({LinkEvent::Kind::strained, node, link});
        }
    }
    const Record* record = view_.find(node);
    if (record != nullptr && record->presence.watches(view_.self())) {
        link.listed_at = clock.now();
    } else if (link.formed) {
        // The peer has dropped the link. It forms again if the peer is willing, and is lost if not.
        const Duration timeout =
            link.confirmed ? relisting_interval : listing_timeout(budget_.gossip_time());
        if (clock.due(link.listed_at + timeout) && link.check_at == never) {
            check(clock, node, clock.now() + relisting_interval);
        }
        if (clock.due(link.listed_at + unlisted_link_life(budget_.gossip_time()))) return false;
    }
    return true;
}

LinkEvents WatchedLinks::review(Clock& clock, bool searching) {
    for (auto it = links_.begin(); it != links_.end();) {
        auto& [node, link] = *it++;
        if (link.spare()) {
            link.heard_at = link.alive_at = link.listed_at = clock.now();
            link.check_at = never;
            link.unanswered = 0;
            if (clock.due(link.spare_since + spare_link_life(budget_.gossip_time())))
                links_.erase(Handle{node});
        } else if (!review_one(clock, node, link, searching)) {
            lose(clock, node);
        }
    }
    return std::exchange(events_, {});
}

void WatchedLinks::send_checks(Clock& clock, Output& out, std::uint32_t plan, wire::Stage stage) {
    for (auto& [node, link] : links_) {
        const Peer& peer = peers_.get(node);
        const bool due = !link.spare() && clock.due(link.check_at);
        if (!due && peer.pending_echo == 0) continue;
        wire::Check& check = peers_.send_check(clock.now(), out, node, due || !peer.verified,
                                               view_.members().size());
        check.set_watch(true);
        check.set_plan(plan);
        check.set_stage(stage);
        if (!due) continue;
        check.set_urgent(link.strained || !link.formed ||
                         (!link.planned && link.unanswered > checks_until_urgent));
        check.set_strained(link.lacks_power());
        if (link.unanswered++ == 0) link.asked_at = clock.now();
        link.check_at = clock.now() + budget_.slowed(check_interval);
        clock.wake_by(link.check_at);
    }
}

std::vector<Partner> WatchedLinks::partners() const {
    std::vector<Partner> all;
    all.reserve(links_.size());
    for (const auto& [node, link] : links_) all.push_back({node, link.formed, link.spare()});
    return all;
}

std::vector<Handle> WatchedLinks::formed() const {
    std::vector<Handle> nodes;
    for (const auto& [node, link] : links_) {
        if (link.formed) nodes.push_back(node);
    }
    return nodes;
}

}  // namespace mlstc::protocol
