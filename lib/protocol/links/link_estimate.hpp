#pragma once

#include <wire.pb.h>

#include "protocol/timings.hpp"

namespace mlstc::protocol {

/// The loss from one neighbour to this node, worked out from its signal and the power that it
/// announces.
class LinkEstimate {
public:
    /// Notes the signal of one frame from the neighbour. The reading is used only once the
    /// neighbour has announced the power at which it sent that frame.
    void read(Time when, int signal_dbm);
    /// The neighbour has sent at this power from `since` until `now`.
    void announce(Dbm power, Time since, Time now, double sensitivity_dbm = weakest_signal_dbm);

    /// Smoothed. Nothing before the first few readings.
    std::optional<Decibels> loss() const;
    /// Of the last three readings or so: quicker, and noisier.
    Decibels recent_loss() const { return {recent_}; }
    Time measured_at() const { return std::max(before_.last, lowered_.last); }
    Time heard_at() const { return heard_at_; }

    /// When the loss was last seen to change while the power did not, as when an end moves.
    Time changing_at() const { return changing_at_; }

    /// Whether the signal followed the neighbour's last lowering, once that can be told.
    std::optional<wire::Verdict::Kind> verdict() const { return verdict_; }
    Dbm lowered_power() const { return lowered_.power; }

private:
    /// The readings at one announced power.
    struct Level {
        Dbm power = radio::lowest_power;
        double loss = 0;
        int count = 0;
        Time last = long_ago;
        double recent = 0;
    };
    struct Reading {
        Time when = long_ago;
        int signal_dbm = 0;
    };

    void add(Dbm power, const Reading& reading, double sensitivity_dbm);
    void judge();

    std::array<Reading, pending_readings> waiting_;  ///< Oldest first.
    Time heard_at_ = long_ago;
    Time changing_at_ = long_ago;
    double loss_ = 0;
    double recent_ = 0;
    int count_ = 0;
    Level before_;  ///< At the power before the last lowering, or a higher one since.
    Level lowered_;
    bool comparable_ = false;  ///< The two are to be compared, for a verdict.
    bool undecided_ = false;   ///< They could be, but the step is too small to tell so far.
    bool in_steps_ = false;    ///< The power has come down in more than one.
    std::optional<wire::Verdict::Kind> verdict_;
};

}  // namespace mlstc::protocol
