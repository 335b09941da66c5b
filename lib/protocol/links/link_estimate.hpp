#pragma once

#include <wire.pb.h>

#include "protocol/timings.hpp"

namespace mlstc::protocol {

/// The loss from one neighbour to this node, out of its signal and the power that it announces.
class LinkEstimate {
public:
    /// A frame from the neighbour arrived then, with this signal. It counts once the neighbour
    /// has said at what power it was sent.
    void read(Time when, int signal_dbm);
    /// The neighbour has sent at this power from then until now.
    void announce(Dbm power, Time since, Time now);

    /// Smoothed. Nothing before the first few readings.
    std::optional<Decibels> loss() const;
    /// Of the last three readings or so: quicker, and noisier.
    Decibels recent_loss() const { return {recent_}; }
    Time measured_at() const { return std::max(loud_.last, quiet_.last); }
    Time heard_at() const { return heard_at_; }

    /// Whether the signal followed the neighbour's last lowering, once that can be told.
    std::optional<wire::Verdict::Kind> verdict() const { return verdict_; }
    Dbm lowered_power() const { return quiet_.power; }

private:
    /// The readings at one announced power.
    struct Level {
        Dbm power = radio::lowest_power;
        double loss = 0;
        int count = 0;
        Time last = long_ago;
    };
    struct Reading {
        Time when = long_ago;
        int signal_dbm = 0;
    };

    void add(Dbm power, const Reading& reading);
    void judge();

    std::array<Reading, pending_readings> waiting_;  ///< Oldest first.
    Time heard_at_ = long_ago;
    double loss_ = 0;
    double recent_ = 0;
    int count_ = 0;
    Level loud_;  ///< At the power before the last lowering, or a higher one since.
    Level quiet_;
    bool comparable_ = false;
    std::optional<wire::Verdict::Kind> verdict_;
};

}  // namespace mlstc::protocol
