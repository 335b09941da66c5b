#pragma once

#include "protocol/config.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::protocol {

/// The nodes among which this one shares the channel.
struct Crowd {
    std::size_t neighbours = 0;  ///< Whose frames it hears now.
    std::size_t members = 1;
    /// Its part of the gossip, where an average member's is 1. It grows with its watched links.
    double weight = 1;
};

/// This node's share of the channel. All unicast is charged to it, and whatever can wait does so
/// until the debt is paid. The protocol's waits and time-outs grow with the pace that it sets.
class Budget {
public:
    explicit Budget(const Config& config) : config_(config) {}

    void set_crowd(const Crowd& crowd) { crowd_ = crowd; }
    /// A formed link has answered, this long after the first check.
    void note_answer(Time now, Duration wait);
    /// `first_contact` adds the multicast by which the kernel resolves the peer's address.
    void charge(Time now, std::size_t bytes, bool first_contact);

    /// Whether a datagram that can wait may go now. If not, the clock wakes when it may.
    bool allows(Clock& clock) const { return clock.due(paid_until_ - budget_burst_time); }
    /// 1 while answers are prompt. It grows as datagrams go missing or come late.
    double slowdown() const { return slowdown_; }
    Duration slowed(Duration time) const;
    /// Lets the slowdown fade.
    void advance(Time now);

    /// The time in which an average node earns one small datagram.
    Duration pace() const;
    /// About how long it takes for a change at every member to reach all the others.
    Duration gossip_time() const { return protocol::gossip_time(pace(), crowd_.members); }
    /// The time over which this many first contacts must be spread, to fit the budget.
    Duration contact_time(std::size_t contacts) const;
    /// The least gap between any two multicast hellos that this node hears or sends.
    Duration hello_gap() const;
    /// The time in which this node and each neighbour can send one multicast hello.
    Duration hello_round() const { return hello_gap_for(crowd_.neighbours + 1); }
    /// The interval of multicast hellos, where every node repeats them.
    Duration flooded_hello_round() const;
    /// How long a new node's card may wait for a signal reading of each neighbour.
    Duration longest_wait_for_readings() const;
    const Crowd& crowd() const { return crowd_; }

private:
    /// The nodes that share the channel here, this one included.
    std::size_t senders() const;
    /// The share of the channel that an average node may take.
    double fair_share() const;
    /// The airtime of one multicast hello around this node, with every repeat.
    Airtime multicast_cost() const;
    Duration hello_gap_for(std::size_t hellos) const;

    const Config& config_;
    Crowd crowd_;
    Time paid_until_ = long_ago;
    Time allowed_at_ = long_ago;  ///< Of the last charge at which a waiting datagram could go.
    Duration answer_wait_{};      ///< A moving average.
    Time fades_at_ = never;
    double slowdown_ = 1;
};

}  // namespace mlstc::protocol
