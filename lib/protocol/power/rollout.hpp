#pragma once

#include <functional>
#include <map>

#include "protocol/links/link_meter.hpp"

namespace mlstc::protocol {

/// Takes this node through a plan, and says what power that needs.
///
///     NONE     no leader, or no plan for this node   safe power
///     RAISING  the plan's links are being formed     the higher of the old and the new power
///     READY    waiting for all others to be ready    the same
///     LOWERED  checking the links at the new power   the new power
///     APPLIED  the leader is confirmed over them     the new power
///     FAILED   waiting for another plan              safe power
class Rollout {
public:
    struct Need {
        Dbm power;
        std::string reason;  ///< Empty if it is the plan's own power.
        bool for_lost_link = false;
    };

    /// `in_earshot` tells whether the radio itself hears a node now.
    Rollout(Context& context, const View& view, WatchedLinks& links, const LinkMeter& meter,
            std::function<bool(Handle)> in_earshot)
        : context_(context),
          view_(view),
          links_(links),
          meter_(meter),
          in_earshot_(std::move(in_earshot)) {}

    void advance(const View::Changes& changes, const Record* leader,
                 const std::vector<WatchedLinks::Event>& events);

    wire::Stage stage() const { return stage_; }
    const ClusterPlan* plan() const { return plan_ ? &*plan_ : nullptr; }
    std::uint32_t version() const { return plan_ ? plan_->version : 0; }
    const std::vector<Handle>& backbone() const { return backbone_; }
    /// Since when this node has been at the plan's power, or never.
    Time lowered_at() const { return lowered() ? lowered_at_ : never; }
    bool rechecking() const { return plan_ && plan_->kind == ClusterPlan::Kind::recheck; }
    /// The plan is applied, it covers every member, and it has failed none of them.
    bool settled() const { return stage_ == wire::APPLIED && whole() && !rechecking(); }
    bool includes(Handle node) const { return plan_ && plan_->find(node) != nullptr; }
    /// Planned neighbours whom the radio has failed to hear at full power, since the last call.
    std::vector<Handle> take_dead_links() { return std::exchange(dead_links_, {}); }
    void describe(Presence& presence) const;

    Dbm power() const { return need(false).power; }
    Need explain() const { return need(true); }

private:
    /// The power kept for a lost link, in case only the peer's daemon or its datagrams are gone.
    struct Hold {
        Dbm power;
        Time until;
    };

    bool lowered() const { return stage_ == wire::LOWERED || stage_ == wire::APPLIED; }
    bool whole() const { return intact_ && view_.members().size() == plan_->assignments.size(); }
    Dbm own_power() const;
    void follow(const Record* leader);
    void begin(ClusterPlan plan, Handle leader);
    void react(const WatchedLinks::Event& event);
    void fall_back(wire::Stage stage, const std::string& why);
    void step();
    void raise();
    void lower();
    void confirm();
    void mark_spares();
    void release_holds(bool view_changed);
    /// What keeps the link solid, by its latest measurement.
    Dbm measured_need(Handle node) const;
    int listed_loss(Handle from, Handle to) const;
    void note_skews();
    Need need(bool with_reason) const;

    Context& context_;
    const View& view_;
    WatchedLinks& links_;
    const LinkMeter& meter_;
    std::function<bool(Handle)> in_earshot_;

    wire::Stage stage_ = wire::NONE;
    std::optional<ClusterPlan> plan_;
    Handle leader_ = 0;
    std::uint64_t chunks_seen_ = 0;
    std::vector<Handle> backbone_;
    bool intact_ = false;  ///< Every node of the plan is a member, and ready for it.
    /// The most that any plan since the last lowering asked of this node; empty for safe power.
    std::optional<Dbm> promised_;
    Time offered_at_ = never;
    std::vector<Handle> unheard_;
    std::vector<Handle> dead_links_;
    std::map<Handle, int>
        skews_;  ///< How many more dB each backbone link loses outward than inward.
    Time lowered_at_ = never;
    Time confirm_by_ = never;
    Time poll_at_ = never;
    std::uint32_t reported_plan_ = 0;
    bool reported_failure_ = false;
    std::string failure_;
    std::map<std::string, Hold> holds_;
};

}  // namespace mlstc::protocol
