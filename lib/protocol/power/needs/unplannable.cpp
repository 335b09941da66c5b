#include <fmt/core.h>

#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Faults that keep the leader from lowering this node. A plan that was made before the fault
/// stays in force until it is replaced, so these apply only while there is no lower one.
class UnplannableNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        const Dbm full = node.full_power();
        if (node.config.limits.clamp(node.rollout.power().value_or(full)) < full) return;
        if (node.view.members().size() > max_members) {
            needs.push_back({"cluster_too_large", full,
                             fmt::format("the cluster has more than {} nodes", max_members)});
        }
        if (node.driver.ignores_requests()) {
            needs.push_back(
                {"driver", full,
                 "the driver ignores power requests, so this node is planned as fixed"});
        }
        if (!node.card.has_position() && !node.view.own().card.measures()) {
            needs.push_back(
                {"no_position", full, "this node has no position, and no measured link"});
        }
        if (node.view.members().size() <= 1 && !node.card.moving()) {
            needs.push_back({"alone", full, "no other node has been heard"});
        }
    }
};

std::unique_ptr<NeedSource> unplannable_needs() {
    return std::make_unique<UnplannableNeeds>();
}

}  // namespace mlstc::protocol
