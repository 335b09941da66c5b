#pragma once

#include "protocol/power/rollout.hpp"
#include "protocol/traffic/channel_use.hpp"

namespace mlstc::protocol {

/// Decides whether this node is busy: its channel is too full for the planned powers, and more
/// power would help. A raise empties the channel, so a raised node goes by what the utilisation
/// would be under the plan. Otherwise it would lower, fill the channel, and raise again.
class Congestion {
public:
    /// How the power stands around this node.
    struct Surroundings {
        bool raised = false;  ///< For traffic.
        /// It has been at full power for long enough for the routing to follow.
        bool loud = false;
    };

    Congestion(const Config& config, const View& view, const LinkMeter& losses,
               const TrafficMeter& meter, const ChannelUse& use, const Rollout& rollout)
        : config_(config),
          view_(view),
          losses_(losses),
          meter_(meter),
          use_(use),
          rollout_(rollout) {}

    /// For each of the meter's readings, which covers this time.
    void sample(Clock& clock, Duration time, Surroundings surroundings);
    /// For each neighbour's report that has changed the utilisation.
    void review(Clock& clock);
    void advance(Clock& clock, Output& out);

    bool busy() const { return busy_; }
    /// Of the utilisation, over some seconds.
    double average() const { return average_; }
    /// When it stops being busy, if the traffic stays low from now on.
    Time calm_at() const { return calm_at_; }
    /// What the utilisation is under the plan, or would be. It is an average over some seconds.
    double at_planned_power() const;
    /// The same at full power, or 0 if more power would not help this node.
    double at_full_power() const;

private:
    bool power_helps(Time now) const;
    bool is_fastest_already(Station station) const;

    const Config& config_;
    const View& view_;
    const LinkMeter& losses_;
    const TrafficMeter& meter_;
    const ChannelUse& use_;
    const Rollout& rollout_;

    double average_ = 0;
    double before_raise_ = 0;
    bool raised_ = false;
    bool loud_ = false;
    bool as_before_ = false;  ///< The traffic seems to be back to what the plan carried.
    bool helps_ = false;
    std::uint32_t plan_ = 0;
    double capacity_share_ = 1;  ///< Of the last plan, or of full power before the first.
    /// Makes up for a prediction that has proved too hopeful.
    double caution_ = 1;
    Time calm_at_ = long_ago;
    bool busy_ = false;
    Time busy_since_ = long_ago;
    /// Until then, to be busy at a lower power shows that the plan does not carry the traffic.
    Time on_trial_until_ = long_ago;
    Time distrusts_until_ = long_ago;  ///< Because of such a failure.
};

}  // namespace mlstc::protocol
