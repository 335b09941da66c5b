#pragma once

#include <span>
#include <unordered_map>

#include "protocol/wire/envelope.hpp"
#include "protocol/wire/output.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::protocol {

/// A node whose datagrams reach this one.
struct Peer {
    Handle node = 0;
    std::uint64_t boot = 0;  ///< 0 if it has not been heard yet.
    std::optional<Address> address;
    Time heard_at = long_ago;
    std::uint32_t digest = 0;  ///< Of its view, in its newest packet.

    /// It has echoed a challenge, so the link works both ways and its datagrams are no replays.
    bool verified = false;
    /// It was heard while this node was at full power, and so is taken to hear this node too.
    bool presumed = false;
    /// Its link has failed, or it has fallen silent, so from now on only an echo will do.
    bool doubted = false;
    ReplayWindow multicast_window;
    ReplayWindow unicast_window;
    std::uint32_t newest_counter = 0;

    std::uint64_t challenge = 0;  ///< Sent to it, and not yet echoed.
    Time challenged_at = long_ago;
    std::uint64_t pending_echo = 0;  ///< Its own challenge, which this node has not yet echoed.
};

/// A packet that has passed authentication. Believe it only if its peer is verified.
struct Arrival {
    const Peer& peer;
    const wire::Packet& packet;
    bool newest = false;          ///< The peer is verified, and nothing later has come from it.
    bool echoed = false;          ///< It answers this node's challenge.
    bool newly_verified = false;  ///< That answer has just verified the peer.
    Handle evicted = 0;           ///< The peer that was forgotten to make room, if any.
};

/// Admits datagrams: authenticates them, and stops replays by challenge and counter (RFC 8967).
class Peers {
public:
    /// `boot` is this node's own boot number.
    Peers(std::uint64_t boot, Keys keys, const Entropy& entropy)
        : boot_(boot), keys_(std::move(keys)), entropy_(entropy) {}

    Handle self() const { return static_cast<Handle>(boot_); }
    const Keys& keys() const { return keys_; }
    void set_keys(Keys keys) { keys_ = std::move(keys); }

    /// Returns nothing if the datagram was dropped. The result lasts until the next call.
    std::optional<Arrival> admit(Clock& clock, Output& out, const Address& from,
                                 std::string_view datagram);
    /// Another node drew this one's handle.
    bool collided() const { return collided_; }

    /// A node that was never heard is an unverified peer with no address.
    const Peer& get(Handle node) const;
    const std::unordered_map<Handle, Peer>& all() const { return peers_; }
    /// Counts the changes to the set of verified or presumed peers.
    std::uint32_t generation() const { return generation_; }

    void presume(Handle node);
    /// Takes back both its verification and any presumption.
    void doubt(Handle node);
    /// From now on, only the answer to a later challenge counts.
    void cancel_challenge(Handle node) { entry(node).challenge = 0; }
    /// Queues a check for the caller to add to. It carries any pending echo.
    wire::Check& send_check(Time now, Output& out, Handle node, bool with_challenge,
                            std::size_t members);
    /// Answers the challenges that no other check has answered.
    void send_echoes(Time now, Output& out, std::size_t members);

    Time sweep_at() const { return sweep_at_; }
    /// Forgets peers that are long silent, and returns them. It keeps the `members`, which must be
    /// sorted: their power may just be low, and their links may serve again.
    std::vector<Handle> sweep(Time now, std::span<const Handle> members);

private:
    Peer& entry(Handle node);
    bool decode(Clock& clock, Output& out, const Address& from, std::string_view datagram,
                const Header& header);
    /// Queues the echo that the last packet asks for, if any.
    void note_challenge(Clock& clock, Handle node, Peer& peer);
    /// Returns the unverified peer that it forgot, or 0 if there is none.
    Handle evict();

    std::uint64_t boot_;
    Keys keys_;
    const Entropy& entropy_;
    std::unordered_map<Handle, Peer> peers_;
    Peer never_heard_;
    std::vector<Handle> peers_awaiting_echo_;
    wire::Packet packet_;
    std::array<char, max_datagram> plaintext_{};
    std::uint32_t generation_ = 0;
    bool collided_ = false;
    Time sweep_at_ = long_ago;
    RateLimit failures_{failed_decryption_rate};
    RateLimit unverified_{unverified_datagram_rate};
    RateLimit warnings_{wrong_key_warning_rate};
};

}  // namespace mlstc::protocol
