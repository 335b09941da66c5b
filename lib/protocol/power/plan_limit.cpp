#include "protocol/power/plan_limit.hpp"

namespace mlstc::protocol {

void PlanLimit::advance(Clock& clock, const View::Changes& changes) {
    if (changes.plan_requested) {
        plans_ = RateLimit(unsteady_plan_rate);
        counts_until_ = long_ago;
    }
    const std::uint32_t version = rollout_.offered_version();
    if (std::exchange(version_, version) != version) count_plan(clock.now());
    broken_ = worked_ && !rollout_.in_force();
    worked_ = worked_ || rollout_.in_force();
    until_ = clock.due(plans_.ready_at()) ? std::nullopt : std::optional(plans_.ready_at());
}

void PlanLimit::count_plan(Time now) {
    // It is counted with the plan that ends it, so that it never has to wait for that one.
    if (rollout_.recheck_since()) return;
    std::uint64_t nodes = 0;
    if (const ClusterPlan* plan = rollout_.plan()) {
        for (const auto& assignment : plan->assignments) nodes += assignment.node;
    }
    // If the nodes are the same, then it was a link that broke the last plan.
    const bool link_broke = std::exchange(nodes_, nodes) == nodes && broken_;
    if (link_broke) counts_until_ = now + plan_counting_time;
    // A damped node cannot tell why a plan was made, and may lead once it is back.
    if (now < counts_until_ || view_.own().damped) plans_.take(now);
    worked_ = false;
}

}  // namespace mlstc::protocol
