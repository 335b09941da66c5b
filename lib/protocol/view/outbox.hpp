#pragma once

#include <deque>
#include <set>

#include "protocol/types.hpp"

namespace mlstc::protocol {

/// Names one part of one node's record.
using EntryKey = std::pair<Handle, std::uint32_t>;

/// The entries that one peer is still to be sent, each once. The oldest goes first, so none
/// starves.
class Outbox {
public:
    void add(EntryKey key) {
        if (wanted_.insert(key).second) order_.push_back(key);
    }
    void remove(EntryKey key) {
        wanted_.erase(key);
        while (!order_.empty() && !wanted_.contains(order_.front())) order_.pop_front();
        if (order_.size() > 2 * wanted_.size() + max_members)
            order_.assign(wanted_.begin(), wanted_.end());
    }
    bool empty() const { return wanted_.empty(); }
    EntryKey oldest() const { return order_.front(); }

private:
    std::set<EntryKey> wanted_;
    std::deque<EntryKey>
        order_;  ///< It may still hold some that were removed, but not at its front.
};

}  // namespace mlstc::protocol
