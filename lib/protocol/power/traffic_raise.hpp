#pragma once

#include "protocol/leader/leader.hpp"
#include "protocol/power/congestion.hpp"

namespace mlstc::protocol {

/// Holds full power while this node or a neighbour is busy, and then gives it back slowly.
class TrafficRaise {
public:
    TrafficRaise(const Config& config, const View& view, const Peers& peers,
                 const Congestion& congestion, const Rollout& rollout)
        : config_(config), view_(view), peers_(peers), congestion_(congestion), rollout_(rollout) {}

    void advance(Clock& clock, Output& out, const View::Changes& changes);

    /// Empty while the traffic needs nothing.
    std::optional<Dbm> power() const { return power_; }
    /// The busy node for which the power is held, which may be this one; 0 if there is none now.
    Handle asker() const { return asker_; }
    /// When the power next falls, once no node is busy.
    Time falls_at() const { return falls_at_; }
    Congestion::Surroundings surroundings(Time now) const {
        return {power_.has_value(),
                now - route_settling_time(config_.originator_interval) >= loud_since_};
    }
    /// A plan that comes during a raise adds no fall of its own.
    Lowerings lowerings() const {
        return {power_ ? long_ago : lowerings_.ready_at(),
                lowerings_.ready_at() + lowering_rate.interval};
    }

private:
    bool follows(Time now, const Record& member) const;
    Handle find_asker(Time now) const;

    const Config& config_;
    const View& view_;
    const Peers& peers_;
    const Congestion& congestion_;
    const Rollout& rollout_;

    std::vector<Handle> busy_members_;
    Handle asker_ = 0;
    std::optional<Dbm> power_;
    bool at_top_ = false;      ///< The raise has not begun to fall.
    Time loud_since_ = never;  ///< At full power, for a raise or for want of a plan.
    bool repeated_ = false;    ///< The raise came soon after a fall.
    Time falls_at_ = never;
    RateLimit lowerings_{lowering_rate};
    std::uint32_t plan_ = 0;
};

}  // namespace mlstc::protocol
