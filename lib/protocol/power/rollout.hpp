#pragma once

#include "protocol/links/neighbours.hpp"

namespace mlstc::protocol {

/// Takes this node through the leader's plan.
///
///     NONE     no leader, or no plan for this node   full power
///     RAISING  the plan's links are being formed     the higher of the old and the new power
///     READY    waiting for all others to be ready    the same
///     LOWERED  checking the links at the new power   the new power
///     APPLIED  the leader is confirmed over them     the new power
///     FAILED   waiting for another plan              full power
///
/// Other needs may ask for more. A new backbone link, for one, is kept at full power until LOWERED.
class Rollout {
public:
    Rollout(const Config& config, const View& view, const Budget& budget, const LinkMeter& meter,
            const Neighbours& neighbours, WatchedLinks& links)
        : config_(config),
          view_(view),
          budget_(budget),
          meter_(meter),
          neighbours_(neighbours),
          links_(links) {}

    /// Returns the backbone neighbours that the radio has just failed to hear at full power.
    std::vector<Handle> advance(Clock& clock, Output& out, const View::Changes& changes,
                                const LinkEvents& events, const Record* leader);

    wire::Stage stage() const { return stage_; }
    const ClusterPlan* plan() const { return plan_ ? &*plan_ : nullptr; }
    std::uint32_t version() const { return plan_ ? plan_->version : 0; }
    /// This node's neighbours on the plan's backbone.
    const std::vector<Handle>& backbone() const { return backbone_; }
    bool has_leader() const { return leader_ != 0; }
    /// Why the node last went back to full power.
    const std::string& failure() const { return failure_; }
    /// The node has lowered for some plan, and has not gone back to full power since.
    bool has_committed_power() const { return committed_power_.has_value(); }
    /// The power that the plan lets this node use, or nothing if it must stay at full power.
    std::optional<Dbm> power() const;
    /// Of the last plan that any leader has offered, even if it left this node out.
    std::uint32_t offered_version() const { return offered_version_; }
    /// This node has lowered for the plan, and all the plan's nodes are members and ready for it.
    bool in_force() const { return lowered() && all_ready_; }
    /// And no other member needs a plan.
    bool covers_all() const {
        return in_force() && view_.plannable_count() == plan_->assignments.size();
    }
    /// The plan is applied, it covers every member, and it has failed none of them.
    bool settled() const { return stage_ == wire::APPLIED && covers_all() && !recheck_since(); }
    /// Empty unless the plan is a recheck. It is `never` until all nodes are at full power for it.
    std::optional<Time> recheck_since() const;
    /// What this node's presence should say: the plan that it is ready for, or that has failed.
    std::uint32_t reported_plan() const { return reported_plan_; }
    bool reported_failure() const { return reported_failure_; }

private:
    bool lowered() const { return stage_ == wire::LOWERED || stage_ == wire::APPLIED; }
    bool on_backbone(Handle node) const { return std::ranges::count(backbone_, node) > 0; }
    const ClusterPlan::Assignment& own() const { return *plan_->find(view_.self()); }
    Dbm own_power() const;
    void require_backbone(Clock& clock);
    void follow(Clock& clock, Output& out, const Record* leader);
    void begin(Clock& clock, Output& out, ClusterPlan plan);
    /// Goes to full power, in the stage NONE or FAILED.
    void fall_back(Output& out, wire::Stage stage, const std::string& why);
    void take_event(Time now, Output& out, const LinkEvent& event);
    std::vector<Handle> await_radio(Clock& clock, Output& out);
    void raise(Clock& clock);
    void plan_damped_link(Clock& clock, Handle node);
    void lower(Clock& clock);
    void confirm(Clock& clock, Output& out);

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const LinkMeter& meter_;
    const Neighbours& neighbours_;
    WatchedLinks& links_;

    wire::Stage stage_ = wire::NONE;
    std::optional<ClusterPlan> plan_;
    Handle leader_ = 0;
    std::uint32_t offered_version_ = 0;
    std::uint64_t chunks_seen_ = 0;  ///< The sum of their sequences, which changes when any does.
    std::vector<Handle> backbone_;
    bool all_ready_ = false;  ///< Every node of the plan is a member, and ready for it.
    /// The most that any plan since the last lowering asked of this node. Empty for full power.
    std::optional<Dbm> committed_power_;
    std::vector<Handle> unheard_;  ///< Backbone neighbours that the radio has yet to hear.
    Time hear_by_ = never;
    Time lowered_at_ = never;
    Time confirm_by_ = never;
    Time poll_at_ = never;
    std::uint32_t reported_plan_ = 0;
    bool reported_failure_ = false;
    std::string failure_;
};

}  // namespace mlstc::protocol
