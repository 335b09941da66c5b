// From the members' cards to a cluster plan. This is the slow part of the protocol: it works on
// a copy, so that it can run on another thread.
#pragma once

#include <memory>
#include <vector>

#include "protocol/config.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::protocol {

struct PlanRequest {
    enum class Goal {
        replace,  ///< Make a plan, whatever the one in force is like.
        guard,    ///< Make one only if a link of the backbone in force is threatened.
        improve,  ///< As guard, or if it is a real gain.
        recheck,  ///< Full power for all.
    };
    struct Member {
        Handle node = 0;
        Card card;
        std::vector<Handle> watching;
    };

    std::uint32_t serial = 0;
    Goal goal = Goal::replace;
    Handle leader = 0;
    Config config;
    bool trust_model = true;
    std::vector<Member> members;
    std::shared_ptr<const ClusterPlan> in_force;
    /// A plan that routing has settled on, so that a new one should change few of its nodes.
    std::shared_ptr<const ClusterPlan> established;
};

struct PlanResult {
    std::uint32_t serial = 0;
    std::optional<ClusterPlan>
        plan;  ///< Empty if the plan in force should stay. It has no version.
    bool for_gain = false;
};

/// `must_stop` is asked now and then, and may end a search early, with a valid plan.
PlanResult compute_plan(PlanRequest request, const std::function<bool()>& must_stop = {});

}  // namespace mlstc::protocol
