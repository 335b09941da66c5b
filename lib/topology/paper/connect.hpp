// CONNECT and BICONN-AUGMENT (Ramanathan and Rosales-Hain, 2000), which know nothing of load.
#pragma once

#include <utility>

#include "topology/paper/ladder.hpp"

namespace mlstc::topology {

/// Tells whether solid links hold a network together as well as they do at full power: as it is,
/// or with a redundancy of 2 after the loss of any one node too.
class Sturdiness {
public:
    Sturdiness(const Ladder& ladder, int redundancy);

    bool holds(const Setting& setting) const;
    /// The same, but quicker, for a setting that held before its latest changes.
    bool still_holds(const Setting& setting);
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

/// Raises all nodes to the least common level that is sturdy, then lowers each in turn as far as
/// keeps it so, but not under its floor. The turns go by rising `rank`, if there is one.
Steps make_sturdy(const Ladder& ladder, Sturdiness& sturdiness, const Steps& floors,
                  const std::vector<Index>& rank = {});

}  // namespace mlstc::topology
