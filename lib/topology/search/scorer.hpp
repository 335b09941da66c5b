#pragma once

#include "topology/paper/level_table.hpp"

namespace mlstc::topology {

/// Tells a search what an assignment costs. A node's energy is its load times the cost of its
/// level, and each search has its own idea of load.
class Scorer {
public:
    virtual ~Scorer() = default;

    virtual void restart(const Assignment& assignment) = 0;
    /// Takes in the assignment's latest changes, which leave it connected. False if it cannot.
    /// Either keep() or undo() must come next; after false, undo().
    virtual bool follow(const Assignment& assignment) = 0;
    virtual void keep() = 0;
    virtual void undo() = 0;

    /// It stays in the same place until the next restart().
    virtual const std::vector<double>& load() const = 0;
    /// Whether a level that gains no link is wasted.
    virtual bool links_alone_count() const = 0;
    /// The factor by which the assignment counts as worse, for breaking a limit that the scorer
    /// sets. It is 1 if the assignment may be the plan.
    virtual double penalty() { return 1; }
    /// As LoadTracker's.
    virtual std::uint64_t take_work() = 0;
};

}  // namespace mlstc::topology
