#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A node that keeps coming and going is in no plan, so it stays at full power. So do all nodes
/// while they need a new plan, and may have none.
class FlappingNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (node.plan_limit.until() && !node.rollout.covers_all()) {
            needs.push_back({.cause = "unsteady_links",
                             .power = node.full_power(),
                             .reason = "links keep breaking, so the next plan must wait",
                             .until = *node.plan_limit.until()});
        }
        const auto until = node.view.damped_until(node.config.name);
        if (!until) return;
        needs.push_back(
            {.cause = "flapping",
             .power = node.full_power(),
             .reason = "this node keeps leaving or losing its cluster, so it is left out of plans",
             .until = *until});
    }
};

std::unique_ptr<NeedSource> flapping_needs() {
    return std::make_unique<FlappingNeeds>();
}

}  // namespace mlstc::protocol
