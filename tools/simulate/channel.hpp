#pragma once

#include <deque>
#include <memory>
#include <queue>

#include "base/random.hpp"
#include "tools/simulate/air.hpp"

namespace mlstc::sim {

using Microseconds = std::chrono::microseconds;

/// A datagram on its way. Every copy of it that is on the air shares one of these.
struct Packet {
    Index origin = 0;
    std::string bytes;
    bool solicitation = false;  ///< It is the kernel's, to resolve an address, and no daemon's.
    std::vector<Index> route;   ///< Of unicast: the nodes after the origin.
    std::vector<bool> reached;  ///< Of flooded multicast: the nodes that have a copy.
};

struct Frame {
    Index from = 0;
    std::optional<Index> to;  ///< Empty for multicast.
    std::shared_ptr<Packet> packet;
};

/// One 802.11 channel. A frame takes time, senders in range of each other take turns, frames that
/// overlap at a receiver are lost there, and only unicast is retried.
class Channel {
public:
    /// A frame that has left the air, and the radios that received it.
    struct Outcome {
        Frame frame;
        std::vector<Index> receivers;
    };
    /// Since the start. Airtime includes the mean wait before a frame, and its acknowledgement.
    struct Usage {
        Microseconds total{};             ///< Of all frames, wherever they were sent.
        std::vector<Microseconds> heard;  ///< Of those that each node sent or sensed.
        std::uint64_t bytes = 0;          ///< Of UDP payload, with each repeat and each hop.
        std::uint64_t collisions = 0;     ///< Frames that some receiver lost to another frame.
        std::uint64_t overflows = 0;      ///< Frames that found their sender's queue full.
    };

    /// `powers` are the radios' own. One that has none is off.
    Channel(const Air& air, const std::vector<std::optional<Dbm>>& powers,
            const ChannelSettings& settings, std::uint64_t seed);

    void send(Microseconds now, Frame frame);
    /// The radio is about to go off, but first sends what it has queued.
    void drain(Index node);
    /// Another network takes this share of the time, so each frame waits longer for its turn.
    void set_foreign_share(double share) { foreign_share_ = share; }
    Microseconds next_event() const {
        return events_.empty() ? Microseconds::max() : events_.top().at;
    }
    /// Handles that event. The outcome, if there is one, lasts until the next call.
    const Outcome* step();
    const Usage& usage() const { return usage_; }

private:
    struct Signal {
        Index from;
        Dbm power;
    };
    struct Station {
        std::deque<Frame> queue;  ///< The first is on the air, or waits for its turn.
        int tries = 0;
        bool delivered = false;  ///< The first has arrived, but its acknowledgement has not.
        std::optional<Dbm> sending;
        std::optional<Dbm> draining_at;
        std::vector<Signal> overlapping;
        Microseconds busy_from{};  ///< These two tell when it senses a frame.
        Microseconds busy_until{};
    };
    struct Event {
        Microseconds at;
        Index node;

        auto operator<=>(const Event&) const = default;
    };

    Microseconds airtime(const Frame& frame) const;
    void contend(Index node);
    void start(Index node);
    void finish(Index node);
    bool collides(Index from, Index to) const;

    const Air& air_;
    const std::vector<std::optional<Dbm>>& powers_;
    ChannelSettings settings_;
    Random random_;
    double foreign_share_ = 0;
    std::vector<Station> stations_;
    std::vector<Index> on_air_;
    /// One for each station that has a frame: its next try, or the end of the one under way.
    std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
    Microseconds now_{};
    Outcome outcome_;
    Usage usage_;
};

}  // namespace mlstc::sim
