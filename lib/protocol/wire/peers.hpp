#pragma once

#include <unordered_map>

#include "protocol/view/view.hpp"
#include "protocol/wire/envelope.hpp"

namespace mlstc::protocol {

/// A node whose datagrams reach this one.
struct Peer {
    Handle node = 0;
    std::uint64_t boot = 0;  ///< 0 if it has not been heard yet.
    std::optional<Address> address;
    Time heard_at = long_ago;

    /// It has echoed a challenge, so the link works both ways and its datagrams are no replays.
    bool verified = false;
    ReplayWindow multicast_window;
    ReplayWindow unicast_window;
    std::uint32_t newest_counter = 0;

    std::uint64_t challenge = 0;  ///< Sent and not yet echoed.
    Time challenged_at = long_ago;
    std::uint64_t echo_owed = 0;

    /// A greeting is a short run of challenges to a peer that is not verified.
    int greetings_left = 0;
    int loud_greetings = 0;
    int refusals = 0;
    Time greet_at = long_ago;

    std::uint32_t digest = 0;
};

/// Admits datagrams: authenticates them, and stops replays by challenge and counter (RFC 8967).
class Peers {
public:
    struct Arrival {
        Peer& peer;
        const wire::Packet& packet;
        bool newest = false;          ///< Verified, and nothing sent after it has arrived.
        bool echoed = false;          ///< It answers the open challenge.
        bool newly_verified = false;  ///< And that was the first.
    };

    Peers(Context& context, const View& view, Keys keys)
        : context_(context), view_(view), keys_(std::move(keys)) {}

    const Keys& keys() const { return keys_; }
    void set_keys(Keys keys) { keys_ = std::move(keys); }

    /// Nothing if the datagram was dropped. Believe the packet only if its peer is verified.
    std::optional<Arrival> admit(const Address& from, std::string_view datagram);
    /// Another node drew this one's handle.
    bool collided() const { return collided_; }

    Peer* find(Handle node);
    Peer& get(Handle node);
    std::unordered_map<Handle, Peer>& all() { return peers_; }
    const std::unordered_map<Handle, Peer>& all() const { return peers_; }
    void unverify(Peer& peer);
    /// Counts the changes to the set of verified peers.
    std::uint32_t generation() const { return generation_; }

    /// Starts a packet to the peer that pays any echo owed, and may carry a challenge.
    wire::Check& send_check(Peer& peer, bool challenge);
    /// Pays the echoes that no other check carried, and forgets peers that are long gone.
    void advance();

private:
    std::nullopt_t drop(Drop reason);
    bool decode(const Address& from, std::string_view datagram, const Header& header, bool known);
    bool make_room();

    Context& context_;
    const View& view_;
    Keys keys_;
    std::unordered_map<Handle, Peer> peers_;
    std::vector<Handle> creditors_;
    wire::Packet packet_;
    std::array<char, max_datagram> plaintext_{};
    std::uint32_t generation_ = 0;
    bool collided_ = false;
    Time sweep_at_ = long_ago;
    RateLimit failures_{failed_decryption_rate};
    RateLimit unverified_{unverified_datagram_rate};
    RateLimit complaints_{wrong_key_warning_rate};
};

}  // namespace mlstc::protocol
