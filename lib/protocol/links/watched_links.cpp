#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {
namespace {

/// The silence after which a link is checked.
Duration allowed_silence(const Context& context, const Watch& watch) {
    if (context.searching && watch.planned) return context.config.policy->search_silence;
    return silence_before_check(context.config.policy->hello_interval);
}

}  // namespace

Watch* WatchedLinks::find(Handle node) {
    const auto found = links_.find(node);
    return found != links_.end() ? &found->second : nullptr;
}

Watch& WatchedLinks::add(Handle node) {
    const auto [found, added] = links_.try_emplace(node);
    if (added) {
        found->second.alive_at = context_.now();
        check(node, context_.now());
    }
    return found->second;
}

void WatchedLinks::check(Handle node, Time when) {
    Watch& watch = links_.at(node);
    if (watch.unanswered == 0) peers_.get(node).challenge = 0;
    watch.check_at = when;
    context_.clock.wake_by(when);
}

void WatchedLinks::receive(const Peers::Arrival& arrival) {
    Peer& peer = arrival.peer;
    const wire::Packet& packet = arrival.packet;
    if (arrival.newly_verified) {
        // Two runs of a daemon cannot share a port, but addresses can be forged: ask the old one.
        for (auto& [node, watch] : links_) {
            if (node == peer.node || peers_.get(node).address != peer.address) continue;
            watch.superseded = true;
            check(node, context_.now());
        }
    }
    if (!arrival.newest && !arrival.echoed) return;
    if (packet.leaving()) return lose(peer.node);
    const bool checking = packet.has_check() && packet.to() != 0;
    if (checking && packet.check().watch()) accept(peer, packet.check());
    Watch* watch = find(peer.node);
    if (watch == nullptr) return;

    // An equal digest shows that the peer has not dropped this node, so the link works both ways.
    // A flooded multicast may have come round by one-way links, which no route could use.
    const bool routed = !context_.config.policy->unicast_hellos || packet.to() != 0;
    if (routed && packet.digest() == view_.digest()) watch->alive_at = context_.now();
    if (!checking) return;
    context_.clock.wake_now();
    const wire::Check& check = packet.check();
    if (check.watch()) {
        watch->peer_plan = check.plan();
        watch->peer_stage = check.stage();
    }
    if (check.strained()) report_weakness(peer.node, *watch);
    if (!arrival.echoed || (!watch->formed && !check.watch())) return;
    if (watch->strained) report_weakness(peer.node, *watch);
    if (!watch->formed) watch->listed_at = context_.now();
    watch->formed = true;
    watch->superseded = false;
    watch->confirmed =
        watch->planned && (watch->confirmed || !context_.discovering ||
                           context_.now() >= watch->planned_at + confirm_in_burst_after);
    watch->alive_at = context_.now();
    watch->unanswered = 0;
    watch->check_at = never;
}

void WatchedLinks::accept(const Peer& peer, const wire::Check& check) {
    if (Watch* watch = find(peer.node)) {
        if (watch->spare()) watch->spare_since = context_.now();
        return;
    }
    const bool joins = view_.member(peer.node) == nullptr;
    if (links_.size() >= max_accepted_links ||
        (joins && view_.members().size() + check.members() > max_members)) {
        context_.counters.count(Drop::cluster_full);
        return;
    }
    add(peer.node);
}

void WatchedLinks::report_weakness(Handle node, Watch& watch) {
    if (watch.planned) events_.push_back({Event::Kind::needs_power, node, watch});
    watch.planned.reset();
    watch.strained = false;
}

void WatchedLinks::lose(Handle node) {
    if (const Watch* watch = find(node)) events_.push_back({Event::Kind::lost, node, *watch});
    links_.erase(node);
    peers_.unverify(peers_.get(node));
    context_.clock.wake_now();
}

bool WatchedLinks::is_lost(Handle node, Watch& watch) {
    Clock& clock = context_.clock;
    // A link that was spare before it had formed has no check under way.
    if (watch.check_at == never &&
        (!watch.formed || clock.due(watch.alive_at + allowed_silence(context_, watch)))) {
        check(node, clock.now());
    }
    if (clock.now() >= watch.check_at) {
        if (watch.superseded && watch.unanswered >= checks_if_superseded) return true;
        if (watch.unanswered >= (watch.formed ? checks_until_lost : checks_to_form)) return true;
        if (watch.unanswered >= checks_until_strained && watch.planned && !watch.strained) {
            watch.strained = true;
            events_.push_back({Event::Kind::strained, node, watch});
        }
    }
    const Record* record = view_.find(node);
    if (record != nullptr && record->presence.watches(context_.self())) {
        watch.listed_at = clock.now();
    } else if (watch.formed) {
        // The peer dropped the link. It forms anew if the peer is willing, and is lost if not.
        const Duration patience = watch.confirmed ? relisting_interval : listing_timeout;
        if (clock.due(watch.listed_at + patience) && watch.check_at == never) {
            check(node, clock.now() + relisting_interval);
        }
        if (clock.due(watch.listed_at + unlisted_link_life)) return true;
    }
    return false;
}

std::vector<WatchedLinks::Event> WatchedLinks::review() {
    for (auto it = links_.begin(); it != links_.end();) {
        auto& [node, watch] = *it++;
        if (watch.spare()) {
            watch.alive_at = watch.listed_at = context_.now();
            watch.check_at = never;
            watch.unanswered = 0;
            if (context_.clock.due(watch.spare_since + spare_link_life)) links_.erase(Handle{node});
        } else if (is_lost(node, watch)) {
            // A link that never worked at its planned power must not be planned so again.
            if (watch.planned && !watch.confirmed && !watch.superseded) {
                events_.push_back({Event::Kind::needs_power, node, watch});
            }
            lose(node);
        }
    }
    return std::exchange(events_, {});
}

void WatchedLinks::send_checks(std::uint32_t plan, wire::Stage stage) {
    for (auto& [node, watch] : links_) {
        Peer& peer = peers_.get(node);
        const bool due = !watch.spare() && context_.clock.due(watch.check_at);
        if (!due && peer.echo_owed == 0) continue;
        wire::Check& check = peers_.send_check(peer, due || !peer.verified);
        check.set_watch(true);
        check.set_plan(plan);
        check.set_stage(stage);
        if (!due) continue;
        check.set_urgent(watch.strained || !watch.formed ||
                         (!watch.planned && watch.unanswered > checks_until_urgent));
        check.set_strained(watch.strained);
        ++watch.unanswered;
        watch.check_at = context_.now() + check_interval;
        context_.clock.wake_by(watch.check_at);
    }
}

Dbm WatchedLinks::power() const {
    const radio::PowerRange& limits = context_.config.limits;
    Dbm power = limits.min;
    for (const auto& [node, watch] : links_) {
        if (watch.spare()) continue;
        power = std::max(power, watch.strained ? limits.max : watch.planned.value_or(limits.max));
    }
    return power;
}

std::vector<Handle> WatchedLinks::formed() const {
    std::vector<Handle> nodes;
    for (const auto& [node, watch] : links_) {
        if (watch.formed) nodes.push_back(node);
    }
    return nodes;
}

}  // namespace mlstc::protocol
