#include <fmt/core.h>

#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Faults that keep the leader from planning a lower power. They explain why a node is at full
/// power, but do not send it there: a plan from before the fault stays until it is replaced.
class UnplannableNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        const auto explain = [&](std::string_view cause, std::string reason) {
            needs.push_back(
                {cause, node.full_power(), std::move(reason), "", Need::Kind::explaining});
        };
        const std::size_t members = node.view.members().size();
        if (members > max_members)
            explain("cluster_too_large",
                    fmt::format("the cluster has more than {} nodes", max_members));
        if (const auto least = node.driver.least_power()) {
            explain("driver",
                    node.driver.ignores_requests()
                        ? "the driver ignores power requests, so this node is planned as fixed"
                        : "the driver's signal collapses at a lower power");
            needs.back().power = *least;
            needs.back().until = node.driver.expires_at();
        }
        for (std::size_t i = 0; !node.rollout.plan() && i < members; ++i) {
            const Record& member = *node.view.members()[i];
            if (member.notice.planner_failure.empty()) continue;
            explain("planner_failed",
                    member.card.name + " could not plan: " + member.notice.planner_failure);
            break;
        }
        if (!node.card.has_position() && !node.view.own().card.measures())
            explain("no_position", "this node has no position, and no measured link");
        for (const PositionFault& fault : node.positions.faults()) {
            if (!node.view.own().card.measures() &&
                std::ranges::count(fault.nodes, node.config.name) > 0)
                explain("wrong_position", fault.text.substr(0, fault.text.rfind(';')));
        }
        if (members <= 1 && !node.card.moving()) explain("alone", "no other node has been heard");
    }
};

std::unique_ptr<NeedSource> unplannable_needs() {
    return std::make_unique<UnplannableNeeds>();
}

}  // namespace mlstc::protocol
