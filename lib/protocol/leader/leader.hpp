#pragma once

#include "protocol/leader/election.hpp"
#include "protocol/leader/planning.hpp"
#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {

/// What a node does while it leads: decides when to plan, and learns from plans that fail.
class Leader {
public:
    Leader(Context& context, const View& view, Gossip& gossip, Election& election)
        : context_(context), view_(view), gossip_(gossip), election_(election) {}

    /// May give a request, which replaces any earlier one.
    std::optional<PlanRequest> advance(const View::Changes& changes);
    void finish(PlanResult result);
    /// Asks for a new plan although the cluster is unchanged.
    void replan();

private:
    /// What lasts for one spell as leader.
    struct Term {
        std::shared_ptr<const ClusterPlan> plan;
        std::shared_ptr<const ClusterPlan> established;  ///< The last that stood for a while.
        std::uint64_t signature = 0;  ///< Of the members that the plan was made for.
        Time offered_at = never;
        Time ready_at = never;  ///< When every member was ready for it.
        Time failed_at = never;
        bool forced = false;
        std::uint32_t replans = 0;

        bool cards_unseen = false;  ///< By any request.
        Time gain_at = never;
        Time guard_at = long_ago;  ///< No sooner may a threatened link cause another plan.
        Duration guard_gap{};
        Debounce wait;
        std::optional<std::uint64_t> requested_signature;

        int failures = 0;  ///< In a row.
        int failures_after_lowering = 0;
        bool recheck_next = false;
        bool trust_model = true;
        Decibels extra_margin;
        Time forgive_at = never;
    };

    void take_stock(const View::Changes& changes);
    void learn_from_failure();
    std::optional<PlanRequest::Goal> goal();
    PlanRequest request(PlanRequest::Goal goal);
    void publish_plan();

    Context& context_;
    const View& view_;
    Gossip& gossip_;
    Election& election_;
    std::optional<Term> term_;
    std::uint32_t serial_ = 0;
    std::uint64_t signature_ = 0;
    bool all_complete_ = false;
    Time last_gain_ = long_ago;
};

}  // namespace mlstc::protocol
