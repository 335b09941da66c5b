#include "protocol/wire/peers.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

std::nullopt_t Peers::drop(Drop reason) {
    context_.counters.count(reason);
    return std::nullopt;
}

bool Peers::decode(const Address& from, std::string_view datagram, const Header& header,
                   bool known) {
    const Time now = context_.now();
    // Under a flood of forgeries, only those that name a verified peer are worth decrypting.
    if (!known && now < failures_.ready_at()) return drop(Drop::rate_limit), false;
    const auto plaintext =
        header.version == wire_version ? open(keys_, datagram, plaintext_) : std::nullopt;
    if (plaintext) {
        if (packet_.ParseFromArray(plaintext->data(), static_cast<int>(plaintext->size()))) {
            return true;
        }
        return drop(Drop::malformed), false;
    }
    failures_.take(now);
    drop(header.version == wire_version ? Drop::wrong_key : Drop::version);
    if (complaints_.take(now)) {
        context_.note(Note::Level::warning,
                      header.version == wire_version
                          ? "wrong key, or damaged datagrams; give every node the same key file"
                          : fmt::format("wire version {}, not {}; is it another program?",
                                        header.version, wire_version),
                      from);
        context_.clock.wake_now();
    }
    return false;
}

std::optional<Peers::Arrival> Peers::admit(const Address& from, std::string_view datagram) {
    const auto header = peek(datagram);
    if (header && header->boot == context_.boot) return std::nullopt;  // Our own multicast.
    ++context_.counters.datagrams_received;
    if (!header) return drop(Drop::malformed);
    const auto node = static_cast<Handle>(header->boot);
    Peer* peer = find(node);
    const bool known = peer != nullptr && peer->verified && peer->boot == header->boot;
    if (!decode(from, datagram, *header, known)) return std::nullopt;
    collided_ = collided_ || node == context_.self();
    if (node == 0 || node == context_.self() || (peer != nullptr && peer->verified && !known)) {
        return drop(Drop::malformed);
    }
    if (packet_.to() != 0 && packet_.to() != context_.self()) {
        return header->multicast ? std::nullopt : drop(Drop::misdirected);
    }

    const Time now = context_.now();
    const bool echoed = peer != nullptr && peer->challenge != 0 && packet_.to() != 0 &&
                        packet_.check().echo() == peer->challenge &&
                        now < peer->challenged_at + challenge_life;
    if (known) {
        auto& window = header->multicast ? peer->multicast_window : peer->unicast_window;
        if (!window.accept(header->counter)) return drop(Drop::replay);
    } else if (echoed) {
        peer->verified = true;
        peer->multicast_window = peer->unicast_window = ReplayWindow(header->counter);
        peer->greetings_left = peer->loud_greetings = 0;
        ++generation_;
    } else {
        if (!unverified_.take(now)) return drop(Drop::rate_limit);
        if (peer == nullptr && !make_room()) return drop(Drop::cluster_full);
        drop(Drop::unverified);
        peer = &get(node);
    }

    const bool newest = !known || header->counter > peer->newest_counter;
    if (newest) {
        peer->boot = header->boot;
        peer->newest_counter = header->counter;
        peer->address = from;
        peer->heard_at = now;
        peer->digest = packet_.digest();
    }
    if (echoed) peer->challenge = 0;
    if (packet_.to() != 0 && packet_.check().challenge() != 0 && newest) {
        if (peer->echo_owed == 0) creditors_.push_back(node);
        peer->echo_owed = packet_.check().challenge();
        context_.clock.wake_now();
    }
    return Arrival{*peer, packet_, newest && peer->verified, echoed, echoed && !known};
}

bool Peers::make_room() {
    if (peers_.size() < max_table_size) return true;
    const Peer* oldest = nullptr;
    for (const auto& [node, peer] : peers_) {
        if (!peer.verified && (oldest == nullptr || peer.heard_at < oldest->heard_at)) {
            oldest = &peer;
        }
    }
    return oldest != nullptr && peers_.erase(Handle{oldest->node}) == 1;
}

Peer* Peers::find(Handle node) {
    const auto found = peers_.find(node);
    return found != peers_.end() ? &found->second : nullptr;
}

Peer& Peers::get(Handle node) {
    Peer& peer = peers_[node];
    peer.node = node;
    return peer;
}

void Peers::unverify(Peer& peer) {
    if (peer.verified) ++generation_;
    peer.verified = false;
    peer.challenge = 0;
}

wire::Check& Peers::send_check(Peer& peer, bool challenge) {
    wire::Check& check = *context_.send(peer.address, peer.node).mutable_check();
    check.set_echo(std::exchange(peer.echo_owed, 0));
    check.set_members(static_cast<std::uint32_t>(view_.members().size()));
    if (challenge) {
        // Retries repeat the challenge, so that a slow answer to an earlier one counts.
        if (peer.challenge == 0 || context_.now() >= peer.challenged_at + challenge_reuse_time) {
            peer.challenge = context_.random.next() | 1U;
            peer.challenged_at = context_.now();
        }
        check.set_challenge(peer.challenge);
    }
    return check;
}

void Peers::advance() {
    for (const Handle node : creditors_) {
        Peer* peer = find(node);
        if (peer != nullptr && peer->echo_owed != 0) send_check(*peer, !peer->verified);
    }
    creditors_.clear();

    if (!context_.clock.due(sweep_at_)) return;
    sweep_at_ = context_.now() + peer_sweep_interval;
    // A member that has fallen silent is kept: it is only quiet, and the link may serve again.
    for (auto it = peers_.begin(); it != peers_.end();) {
        Peer& peer = it->second;
        const Duration silence =
            view_.member(peer.node) != nullptr ? Duration{} : context_.now() - peer.heard_at;
        if (silence > peer_sweep_interval) unverify(peer);
        it = silence > peer_life ? peers_.erase(it) : std::next(it);
    }
}

}  // namespace mlstc::protocol
