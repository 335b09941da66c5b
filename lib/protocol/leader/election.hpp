#pragma once

#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"
#include "protocol/wire/output.hpp"

namespace mlstc::protocol {

/// Chooses one leader in each cluster, with no quorum. Members rank by priority, then by the size
/// of the cluster that they already lead, then by id. The leader is the best of those that claim.
class Election {
public:
    Election(const View& view, const Budget& budget, Time started)
        : view_(view), budget_(budget), started_(started) {}

    void advance(Clock& clock, Output& out, const View::Changes& changes);
    const Record* leader() const { return view_.member(leader_); }
    bool leading() const { return claim_ != 0 && leader_ == view_.self(); }
    /// For this node's presence: 0 if it does not claim, and otherwise the size of its last plan.
    std::uint32_t claim() const { return claim_; }
    void note_plan_size(std::size_t size) { claim_ = static_cast<std::uint32_t>(size); }

private:
    const View& view_;
    const Budget& budget_;
    Time started_;
    Handle leader_ = 0;
    std::uint32_t claim_ = 0;
    Debounce candidacy_;
};

}  // namespace mlstc::protocol
