#pragma once

#include "protocol/power/rollout.hpp"

namespace mlstc::protocol {

/// Limits plans while links keep breaking. Breaks that barely last long enough to be noticed fall
/// on one link after another, so no node is damped for them. Every node keeps count, since leaders
/// change then too.
class PlanLimit {
public:
    PlanLimit(const View& view, const Rollout& rollout) : view_(view), rollout_(rollout) {}

    void advance(Clock& clock, const View::Changes& changes);
    /// While no plan may be made: when that ends.
    std::optional<Time> until() const { return until_; }

private:
    void count_plan(Time now);

    const View& view_;
    const Rollout& rollout_;

    std::uint32_t version_ = 0;  ///< Of the last plan.
    std::uint64_t nodes_ = 0;    ///< The sum of its handles.
    bool worked_ = false;        ///< It has been in force.
    bool broken_ = false;        ///< And is no longer.
    Time counts_until_ = long_ago;
    RateLimit plans_{unsteady_plan_rate};
    std::optional<Time> until_;
};

}  // namespace mlstc::protocol
