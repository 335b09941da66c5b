#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// The plan's power, or full power while there is no plan to rely on. It always offers one need.
class PlanNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        needs.push_back(need_of(node.rollout, node.config.limits, node.pause.paused()));
        if (node.rollout.power()) needs.back().yields_to = Need::Test::any;
    }

    static Need need_of(const Rollout& rollout, radio::PowerRange limits, bool paused) {
        using Kind = ClusterPlan::Kind;
        const Dbm full = limits.max;
        if (const auto power = rollout.power()) {
            if (*power <= rollout.plan()->spread_power)
                return {"spread_load", *power,
                        "sharing the load of a node that would spend more than at full power"};
            if (*power >= limits.min) return {"plan", *power, "the plan asks for it"};
            return {"min_power", limits.min, "the plan's power is under this node's minimum"};
        }
        if (rollout.stage() == wire::FAILED) return {"fallback", full, rollout.failure()};
        if (!rollout.has_leader()) return {"no_leader", full, "there is no leader"};
        if (!rollout.plan()) return {"no_plan", full, "waiting for a plan"};
        if (!rollout.has_committed_power()) return {"rollout", full, "a plan is being rolled out"};
        const Kind kind = rollout.plan()->kind;
        if (kind == Kind::normal) return {"cluster_changing", full, "the cluster is changing"};
        if (kind == Kind::recheck) return {"recheck", full, "the cluster is checking its links"};
        if (kind == Kind::paused && paused) return {"plan", full, "the plan asks for it"};
        // After a resume, the pause lasts until the leader's next plan.
        if (kind == Kind::paused) return {"pause", full, "the cluster is paused"};
        if (rollout.plan()->holding)
            return {"unsteady_links", full,
                    "links keep failing, so the cluster waits for them to rest"};
        return {"no_safe_plan", full,
                "the leader cannot tell which links join the cluster; check the positions"};
    }
};

std::unique_ptr<NeedSource> plan_needs() {
    return std::make_unique<PlanNeeds>();
}

}  // namespace mlstc::protocol
