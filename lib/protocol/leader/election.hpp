#pragma once

#include "protocol/view/view.hpp"

namespace mlstc::protocol {

/// One leader in each connected piece, with no quorum. Nodes rank by priority, then by the size
/// of the cluster that they lead already, then by id. The leader is the best that claims to be.
class Election {
public:
    Election(Context& context, const View& view) : context_(context), view_(view) {}

    void advance(const View::Changes& changes);
    const Record* leader() const { return view_.member(leader_); }
    bool leading() const { return claim_ != 0 && leader_ == context_.self(); }
    std::uint32_t claim() const { return claim_; }
    void note_plan_size(std::size_t size) { claim_ = static_cast<std::uint32_t>(size); }

private:
    Context& context_;
    const View& view_;
    Handle leader_ = 0;
    std::uint32_t claim_ = 0;
    Debounce candidacy_;
};

}  // namespace mlstc::protocol
