// Makes a cluster plan from the members' cards. This is the slow part of the protocol, so it works
// on a copy of them, and can run in another process.
#pragma once

#include <memory>
#include <vector>

#include "protocol/config.hpp"
#include "protocol/wire/load_report.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::protocol {

struct PlanRequest {
    enum class Goal {
        replace,      ///< Make a plan, whatever the one in force is like.
        keep_margin,  ///< Make one only if a backbone link has lost its margin, or if raised powers
                      ///< cost too much.
        improve,      ///< The same, or if it lacks capacity, or a new plan saves enough more.
        recheck,      ///< Full power for all, so that nodes find out which neighbours are gone.
        hold,         ///< Full power for all, since links keep failing whatever is planned.
    };
    struct Member {
        Handle node = 0;
        Card card;
        std::vector<Handle> watching;
        std::optional<LoadReport> load;  ///< Empty for a node of the first release.
    };

    std::uint32_t serial = 0;
    Goal goal = Goal::replace;
    Handle leader = 0;
    Config config;
    bool trust_model = true;  ///< Links that no card lists may be planned from positions.
    std::vector<Member> members;
    std::shared_ptr<const ClusterPlan> in_force;
    /// A plan that routing has settled on, so that a new one should change few of its nodes.
    std::shared_ptr<const ClusterPlan> established;
    bool unsteady = false;    ///< A link has lately failed, or lost its margin.
    bool links_flap = false;  ///< That has cost too many plans, so a lost margin leads to a hold.
    Duration timeout{};  ///< After this the leader waits no longer, and the host may end the work.
};

struct PlanResult {
    std::uint32_t serial = 0;
    /// Empty if the plan in force should stay. The leader gives it its version.
    std::optional<ClusterPlan> plan;
    bool for_gain = false;
    std::string failure;  ///< Set by the host if the planner has failed: why, for people to read.
};

/// `must_stop` is asked now and then, and may end a search early, with a valid plan.
PlanResult compute_plan(PlanRequest request, const std::function<bool()>& must_stop = {});

}  // namespace mlstc::protocol
