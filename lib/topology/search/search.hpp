#pragma once

#include <functional>

#include "topology/load/plan.hpp"

namespace mlstc::topology {

/// What romst-plus and romst-air are asked to do.
struct Search {
    std::uint32_t seed = 1;
    /// In the units of LoadTracker::take_work().
    double work = 0;
    int redundancy = 1;
    /// The levels in force, with 0 for a newcomer; or none. Few of them will be changed.
    Levels in_force;
    /// Asked now and then, if it is set. True ends the search with the best plan so far.
    std::function<bool()> must_stop;
};

/// The work that a search of this many nodes gets by default.
double default_work(Index nodes);

}  // namespace mlstc::topology
