#pragma once

#include "base/random.hpp"
#include "tools/simulate/air.hpp"

namespace mlstc::sim {

/// Decides who gets each datagram: by the senders' powers, peering, forwarding and chance.
class LinkLayer {
public:
    struct Reception {
        Index to;
        int hops;
    };

    LinkLayer(const Air& air, const Scenario& scenario, std::uint64_t seed);

    /// No power switches the radio off, and it forgets its peers.
    void set_power(Index node, std::optional<Dbm> power);
    const std::vector<std::optional<Dbm>>& powers() const { return powers_; }
    void set_loss(double probability) { loss_ = probability; }
    /// Every datagram to or from a muted node is lost, although its radio works.
    void mute(Index node, bool muted) { muted_[node] = muted; }

    /// Sends to one node, or to all. The answer lasts until the next call.
    const std::vector<Reception>& send(Index from, std::optional<Index> to, std::size_t bytes);
    /// Sends the radio's own 802.11 beacon, which starts peering, and gives those who heard it.
    std::vector<Index> beacon(Index from, Duration now);
    /// Whether the two radios may exchange data, as far as peering goes.
    bool linked(Index a, Index b) const { return !peering_ || peered_.has(a, b); }
    /// Payload bytes on the air, each repeat and each hop counted.
    std::uint64_t air_bytes() const { return air_bytes_; }

private:
    bool passes(Index from, Index to) const;
    bool survives() { return loss_ == 0 || !random_.chance(loss_); }
    void flood(Index from, std::size_t bytes);
    int route_length(Index from, Index to);
    Duration& last_heard(Index listener, Index speaker) {
        return last_heard_[std::size_t{listener} * air_.size() + speaker];
    }

    const Air& air_;
    bool peering_;
    bool flooded_;
    Random random_;
    double loss_ = 0;
    std::vector<std::optional<Dbm>> powers_;
    std::vector<bool> muted_;
    topology::Graph peered_;
    std::vector<Duration> last_heard_;
    std::vector<Reception> receptions_;
    std::vector<int> hops_;
    std::uint64_t air_bytes_ = 0;
};

}  // namespace mlstc::sim
