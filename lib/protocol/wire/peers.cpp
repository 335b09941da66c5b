#include "protocol/wire/peers.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

bool Peers::decode(Clock& clock, Output& out, const Address& from, std::string_view datagram,
                   const Header& header) {
    const bool our_version = header.version == wire_version;
    if (const auto plaintext = our_version ? open(keys_, datagram, plaintext_) : std::nullopt) {
        const bool parsed = packet_.ParseFromArray(plaintext->data(), int(plaintext->size()));
        if (!parsed) out.drop(Drop::malformed);
        return parsed;
    }
    failures_.take(clock.now());
    out.drop(our_version ? Drop::wrong_key : Drop::version);
    if (warnings_.take(clock.now())) {
        out.warn(our_version ? "wrong key, or damaged datagrams; give every node the same key file"
                             : fmt::format("wire version {}, not {}; is it another program?",
                                           header.version, wire_version),
                 from);
        clock.wake_now();
    }
    return false;
}

std::optional<Arrival> Peers::admit(Clock& clock, Output& out, const Address& from,
                                    std::string_view datagram) {
    const auto header = peek(datagram);
    if (header && header->boot == boot_) return std::nullopt;  // Our own multicast.
    out.count(&Counters::datagrams_received);
    if (!header) return out.drop(Drop::malformed);
    const Time now = clock.now();
    const auto node = static_cast<Handle>(header->boot);
    const Peer& held = get(node);
    const bool known = held.verified && held.boot == header->boot;
    // Under a flood of forgeries, only those that name a verified peer are worth decrypting.
    if (!known && now < failures_.ready_at()) return out.drop(Drop::rate_limit);
    if (!decode(clock, out, from, datagram, *header)) return std::nullopt;
    collided_ = collided_ || node == self();
    if (node == 0 || node == self() || (held.verified && !known)) return out.drop(Drop::malformed);
    const bool addressed = packet_.to() != 0;
    if (addressed && packet_.to() != self()) {
        return header->multicast ? std::nullopt : out.drop(Drop::misdirected);
    }

    const bool echoed = held.challenge != 0 && addressed &&
                        packet_.check().echo() == held.challenge &&
                        now < held.challenged_at + challenge_life;
    Handle evicted = 0;
    if (!known && !echoed) {
        if (!unverified_.take(now)) return out.drop(Drop::rate_limit);
        const bool full = peers_.size() >= max_table_size && !peers_.contains(node);
        if (full && (evicted = evict()) == 0) return out.drop(Drop::cluster_full);
    }
    Peer& peer = entry(node);
    if (known) {
        auto& window = header->multicast ? peer.multicast_window : peer.unicast_window;
        if (!window.accept(header->counter)) return out.drop(Drop::replay);
    } else if (echoed) {
        peer.verified = true;
        peer.multicast_window = peer.unicast_window = ReplayWindow(header->counter);
        ++generation_;
    }

    const bool newest = (!known && (echoed || addressed || header->boot != peer.boot)) ||
                        header->counter > peer.newest_counter;
    if (newest) {
        peer.boot = header->boot;
        peer.newest_counter = header->counter;
        peer.address = from;
        peer.heard_at = now;
        peer.digest = packet_.digest();
    }
    if (echoed) peer.challenge = 0;
    if (addressed && newest) note_challenge(clock, node, peer);
    return Arrival{peer, packet_, newest && peer.verified, echoed, echoed && !known, evicted};
}

void Peers::note_challenge(Clock& clock, Handle node, Peer& peer) {
    if (packet_.check().challenge() == 0) return;
    if (peer.pending_echo == 0) peers_awaiting_echo_.push_back(node);
    peer.pending_echo = packet_.check().challenge();
    clock.wake_now();
}

Handle Peers::evict() {
    const Peer* oldest = nullptr;
    for (const auto& [node, peer] : peers_) {
        if (!peer.verified && (!oldest || peer.heard_at < oldest->heard_at)) oldest = &peer;
    }
    return oldest != nullptr ? peers_.extract(oldest->node).key() : 0;
}

const Peer& Peers::get(Handle node) const {
    const auto found = peers_.find(node);
    return found != peers_.end() ? found->second : never_heard_;
}

Peer& Peers::entry(Handle node) {
    Peer& peer = peers_[node];
    peer.node = node;
    return peer;
}

void Peers::presume(Handle node) {
    Peer& peer = entry(node);
    if (!peer.doubted && !std::exchange(peer.presumed, true)) ++generation_;
}

void Peers::doubt(Handle node) {
    Peer& peer = entry(node);
    if (peer.verified || peer.presumed) ++generation_;
    peer.verified = peer.presumed = false;
    peer.doubted = true;
    peer.challenge = 0;
}

wire::Check& Peers::send_check(Time now, Output& out, Handle node, bool with_challenge,
                               std::size_t members) {
    Peer& peer = entry(node);
    wire::Check& check = *out.send(peer.address, node).mutable_check();
    check.set_echo(std::exchange(peer.pending_echo, 0));
    check.set_members(static_cast<std::uint32_t>(members));
    if (!with_challenge) return check;
    if (peer.challenge == 0 || now >= peer.challenged_at + challenge_reuse_time) {
        peer.challenge = entropy_() | 1U;
        peer.challenged_at = now;
    }
    check.set_challenge(peer.challenge);
    return check;
}

void Peers::send_echoes(Time now, Output& out, std::size_t members) {
    for (const Handle node : peers_awaiting_echo_) {
        if (get(node).pending_echo != 0) send_check(now, out, node, !get(node).verified, members);
    }
    peers_awaiting_echo_.clear();
}

std::vector<Handle> Peers::sweep(Time now, std::span<const Handle> members) {
    sweep_at_ = now + peer_sweep_interval;
    std::vector<Handle> forgotten;
    for (auto& [node, peer] : peers_) {
        if (std::ranges::binary_search(members, node)) continue;
        if (now > peer.heard_at + peer_sweep_interval) {
            doubt(node);
            peer.doubted = false;
        }
        if (now > peer.heard_at + peer_life) forgotten.push_back(node);
    }
    for (const Handle node : forgotten) peers_.erase(node);
    return forgotten;
}

}  // namespace mlstc::protocol
