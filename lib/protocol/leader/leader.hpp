#pragma once

#include "protocol/leader/planning.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"
#include "protocol/wire/output.hpp"

namespace mlstc::protocol {

/// What a node does while it leads: decides when to plan, and learns from plans that fail.
class Leader {
public:
    Leader(const Config& config, const View& view, const Budget& budget, const Entropy& entropy)
        : config_(config), view_(view), budget_(budget), entropy_(entropy) {}

    /// For each step in which this node leads. A request replaces any earlier one.
    std::optional<PlanRequest> advance(Clock& clock, Output& out, const View::Changes& changes);
    /// For each step in which it does not. True if it led until now.
    bool resign() { return std::exchange(term_, std::nullopt).has_value(); }
    /// Takes the planner's answer. Returns the plan to publish, if there is a new one.
    const ClusterPlan* finish(Clock& clock, PlanResult result);
    /// Asks for a new plan although the cluster is unchanged.
    void replan(Clock& clock);

private:
    /// What lasts for one spell as leader.
    struct Term {
        Time began_at;
        std::shared_ptr<const ClusterPlan> plan;
        std::shared_ptr<const ClusterPlan> established;  ///< The last that proved to work.
        std::uint64_t fingerprint = 0;  ///< Of the members that the plan was made for.
        Time offered_at = never;
        Time ready_at = never;  ///< When every member was ready for it.
        Time failed_at = never;
        bool forced = false;        ///< The next plan is needed, and not merely a possible gain.
        std::uint32_t replans = 0;  ///< The sum of the members' requests for a plan.

        bool cards_changed = false;      ///< Since the last request.
        Time gain_at = never;            ///< When to look for a better plan.
        Time margin_plan_at = long_ago;  ///< The earliest plan for a lost margin.
        Duration margin_gap{};
        Debounce wait;
        std::size_t most_members = 0;
        std::optional<std::uint64_t> requested_fingerprint;  ///< Set while the planner works.

        int failures = 0;  ///< In a row.
        int failures_after_lowering = 0;
        bool recheck_next = false;
        bool trust_model = true;
        Decibels extra_margin;
        Time decay_at = never;
    };

    void read_view(Time now, const View::Changes& changes);
    void learn_from_failure(Time now, Output& out);
    std::optional<PlanRequest::Goal> goal(Clock& clock);
    PlanRequest request(Time now, Output& out, PlanRequest::Goal goal);

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const Entropy& entropy_;
    std::optional<Term> term_;
    std::uint32_t serial_ = 0;
    std::uint64_t fingerprint_ = 0;
    bool all_complete_ = false;
    Time optional_plan_at_ = long_ago;  ///< The last plan that was not forced.
};

}  // namespace mlstc::protocol
