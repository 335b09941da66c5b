#pragma once

#include "protocol/leader/damping.hpp"

namespace mlstc::protocol {

/// Chooses one leader in each cluster, with no quorum. Members rank by priority, then by the size
/// of the cluster that they already lead, then by id. The leader is the best of those that claim.
class Election {
public:
    Election(const View& view, const Budget& budget, const Damping& damping, Time started)
        : view_(view), budget_(budget), damping_(damping), started_(started) {}

    /// `linked` tells that this node has a formed link.
    void advance(Clock& clock, Output& out, const View::Changes& changes, bool damping_changed,
                 bool linked);
    /// This node's planner has failed, so it resigns, and leaves the lead to others for a while.
    void give_up(Clock& clock, Output& out, const std::string& why);
    /// Adds that to the notice, for as long as it holds.
    void list(Notice& notice) const;
    const Record* leader() const { return view_.member(leader_); }
    bool leading() const { return claim_ != 0 && leader_ == view_.self(); }
    /// For this node's presence: 0 if it does not claim, and otherwise the size of its last plan.
    std::uint32_t claim() const { return claim_; }
    void note_plan(std::size_t size);

private:
    bool steady(const Record& member) const;
    /// Finds the leader, and whether this node should be it.
    void rank_members(Output& out);

    const View& view_;
    const Budget& budget_;
    const Damping& damping_;
    Time started_;
    Handle leader_ = 0;
    std::uint32_t claim_ = 0;
    bool best_ = false;  ///< Of the members that are fit to lead.
    Debounce candidacy_;
    Time leaderless_since_ = started_;  ///< And with the same members.

    std::string failure_;  ///< Of the planner.
    Time failure_until_ = never;
    Time retry_at_ = long_ago;
    int failures_ = 0;
    int relapses_ = 0;  ///< Failures that have expired since its own algorithm last made a plan.
};

}  // namespace mlstc::protocol
