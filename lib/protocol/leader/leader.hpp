#pragma once

#include <set>

#include "protocol/leader/planning.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"
#include "protocol/wire/output.hpp"

namespace mlstc::protocol {

/// Whether this leader plans with a cheaper algorithm than its own, because planners have failed.
bool plans_cheaply(const View& view, const Record& leader);

/// From when the nodes may lower their power again, without doing so too often.
struct Lowerings {
    Time once = long_ago;
    Time twice = long_ago;
};

/// What a node does while it leads: decides when to plan, and learns from plans that fail.
class Leader {
public:
    Leader(const Config& config, const View& view, const Budget& budget, const Entropy& entropy)
        : config_(config), view_(view), budget_(budget), entropy_(entropy) {}

    /// For each step in which this node leads. A request replaces any earlier one.
    std::optional<PlanRequest> advance(Clock& clock, Output& out, const View::Changes& changes,
                                       bool may_plan, const Lowerings& lowerings);
    /// For each step in which it does not. True if it led until now.
    bool resign() { return std::exchange(term_, std::nullopt).has_value(); }
    /// Takes the planner's answer. Returns the plan to publish, if there is a new one.
    const ClusterPlan* finish(Clock& clock, PlanResult result);
    /// Whether the planner has failed to answer in time.
    bool timed_out(Clock& clock) const { return term_ && clock.due(term_->answer_by); }
    /// Whether this answer is to the last request.
    bool awaits(const PlanResult& result) const { return term_ && result.serial == serial_; }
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
        bool forced = false;  ///< The next plan is needed, and not merely a possible gain.

        bool cards_changed = false;      ///< Since the last request.
        Time gain_at = never;            ///< When to look for a better plan.
        Time margin_plan_at = long_ago;  ///< The earliest plan for a lost margin.
        Duration margin_gap{};
        Debounce wait;
        Debounce loads;  ///< Load reports that have changed since the last search.
        RateLimit load_reviews{load_review_rate};
        std::size_t most_members = 0;
        /// The members that have given signal readings. One stays here when its neighbours go.
        std::set<Handle> measured;
        std::optional<std::uint64_t> requested_fingerprint;  ///< Set while the planner works.
        Time answer_by = never;
        int vain_tries = 0;  ///< Requests in a row that found no plan, though one is needed.
        Time retry_at = long_ago;

        int failures = 0;  ///< In a row.
        bool recheck_next = false;
        /// A link has failed since the last recheck. Others may have gone with it, unnoticed.
        bool unchecked = false;
        /// A link has lately failed or lost its margin. Until then only links that some card lists
        /// are planned, and no plan is made for a gain.
        Time unsteady_until = long_ago;
        RateLimit link_plans{link_plan_rate};  ///< Those made because of a link.
        bool holding = false;                  ///< At full power, until `unsteady_until`.
    };

    void start_afresh();
    void read_view(Time now, const View::Changes& changes);
    void learn_from_failure(Time now, Output& out);
    std::optional<PlanRequest::Goal> goal(Clock& clock, const Lowerings& lowerings);
    bool must_review_loads(Clock& clock, Time twice) const;
    PlanRequest request(Time now, Output& out, PlanRequest::Goal goal);

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const Entropy& entropy_;
    std::optional<Term> term_;
    std::uint32_t serial_ = 0;
    std::uint64_t fingerprint_ = 0;
    bool all_complete_ = false;
    bool cheap_ = false;
    Time next_gain_at_ = long_ago;  ///< At the earliest.
};

}  // namespace mlstc::protocol
