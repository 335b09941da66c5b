// CONNECT and BICONN-AUGMENT (Ramanathan and Rosales-Hain, 2000), which know nothing of load.
#pragma once

#include <utility>

#include "topology/paper/level_table.hpp"

namespace mlstc::topology {

/// Tells whether solid links connect a network as well as they do at full power. With a
/// redundancy of 2, that must also be so after the loss of any one node.
class ConnectivityCheck {
public:
    ConnectivityCheck(const LevelTable& table, int redundancy);

    bool holds(const Assignment& assignment) const;
    /// The same, but quicker, for an assignment that held before its latest changes.
    bool still_holds(const Assignment& assignment);
    /// As LoadTracker's.
    std::uint64_t take_work() { return std::exchange(work_, 0); }

private:
    bool joined(const Graph& graph, Index from, Index to);

    bool redundant_;
    Index pieces_ = 0;
    Index blocks_ = 0;
    std::vector<Word> seen_;
    std::vector<Index> queue_;
    std::uint64_t work_ = 0;
};

/// Raises all nodes to the lowest common level that passes the check. Then lowers each in turn as
/// far as the check allows, but not under its minimum. The turns go by rising `rank`, if given.
Steps make_connected(const LevelTable& table, ConnectivityCheck& connectivity,
                     const Steps& minimums, const std::vector<Index>& rank = {});

}  // namespace mlstc::topology
