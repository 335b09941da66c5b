#pragma once

#include "tools/simulate/channel.hpp"

namespace mlstc::sim {

/// Carries each datagram over the channel to those who get it: by the senders' powers, peering,
/// forwarding and chance.
class LinkLayer {
public:
    struct Delivery {
        std::shared_ptr<const Packet> packet;
        std::vector<Index> receivers;
    };

    LinkLayer(const Air& air, const Scenario& scenario, std::uint64_t seed);
    LinkLayer(const LinkLayer&) = delete;

    /// No power switches the radio off, and it forgets its peers.
    void set_power(Index node, std::optional<Dbm> power);
    const std::vector<std::optional<Dbm>>& powers() const { return powers_; }
    /// Lets a radio that is about to go off send what it has queued.
    void drain(Index node) { channel_.drain(node); }
    void set_loss(double probability) { loss_ = probability; }
    void set_foreign_share(double share) { channel_.set_foreign_share(share); }
    /// Every datagram to or from a muted node is lost, although its radio works.
    void mute(Index node, bool muted) { muted_[node] = muted; }
    bool muted(Index node) const { return muted_[node]; }

    /// Sends to one node, or to all.
    void send(Microseconds now, Index from, std::optional<Index> to, std::string bytes);
    Microseconds next_event() const { return channel_.next_event(); }
    /// Handles that event, and gives those who get a datagram by it, until the next call.
    const Delivery& step();
    /// Sends the radio's own 802.11 beacon, which starts peering, and gives those who heard it.
    std::vector<Index> beacon(Index from, Duration now);
    /// Whether the two radios may exchange data, as far as peering goes.
    bool linked(Index a, Index b) const { return !peering_ || peered_.has(a, b); }
    const Channel::Usage& usage() const { return channel_.usage(); }

private:
    bool may_exchange(Index a, Index b) const { return linked(a, b) || air_.cabled(a, b); }
    bool survives() { return loss_ == 0 || !random_.chance(loss_); }
    void multicast(Microseconds now, std::shared_ptr<Packet> packet);
    std::vector<Index> route(Index from, Index to) const;
    Duration& last_heard(Index listener, Index speaker) {
        return last_heard_[std::size_t{listener} * air_.size() + speaker];
    }

    const Air& air_;
    bool peering_;
    bool flooded_;
    Random random_;
    double loss_ = 0;
    std::vector<std::optional<Dbm>> powers_;
    Channel channel_;
    std::vector<bool> muted_;
    topology::Graph peered_;
    topology::Graph resolved_;  ///< The pairs that know each other's MAC address.
    std::vector<Duration> last_heard_;
    Delivery delivery_;
};

}  // namespace mlstc::sim
