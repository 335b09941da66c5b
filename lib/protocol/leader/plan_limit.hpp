#pragma once

#include "protocol/timings.hpp"
#include "protocol/wire/pacing.hpp"

namespace mlstc::protocol {

/// Limits plans while links keep breaking for a moment. Such breaks fall on one link after another,
/// so damping cannot tell whom to blame. Every node keeps count, since leaders change then too.
class PlanLimit {
public:
    /// `version` is that of the plan which this node follows, or 0. `brief_cut_at` is when nodes
    /// last left the cluster only to return at once.
    void advance(Clock& clock, std::uint32_t version, Time brief_cut_at, bool plan_requested) {
        if (plan_requested) plans_ = RateLimit(brief_cut_plan_rate);
        const Time calm_at = brief_cut_at + brief_cut_memory;
        if (version != 0 && std::exchange(version_, version) != version && clock.now() < calm_at)
            plans_.take(clock.now());
        const Time until = std::min(plans_.ready_at(), calm_at);
        until_ = clock.due(until) ? std::nullopt : std::optional(until);
    }
    /// While no plan may be made: when that ends, unless another link breaks.
    std::optional<Time> until() const { return until_; }

private:
    RateLimit plans_{brief_cut_plan_rate};
    std::uint32_t version_ = 0;
    std::optional<Time> until_;
};

}  // namespace mlstc::protocol
