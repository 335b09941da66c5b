#pragma once

#include "topology/paper/connect.hpp"
#include "topology/search/load_tracker.hpp"

namespace mlstc::topology {

/// A setting under search, with each node's worst-case energy. Change the setting, evaluate(),
/// and then keep() or undo().
class Trial {
public:
    /// `anchors` are the steps in force, with no_step for a newcomer; or none.
    Trial(const Network& network, const Ladder& ladder, Sturdiness& sturdiness, Steps start,
          Steps anchors);

    void restart(Steps steps);

    const Ladder& ladder() const { return ladder_; }
    Setting& setting() { return setting_; }
    const Steps& steps() const { return setting_.steps(); }
    Step anchor(Index u) const { return anchors_.empty() ? no_step : anchors_[u]; }
    bool anchored(Index u) const { return anchor(u) == steps()[u]; }

    /// Lowers the node as far as costs it no link, unless it is at its anchor.
    void tighten(Index u);
    /// Does that for the ends of each link that was just lost.
    void tighten_ends();

    /// False if the setting is not sturdy, or if a node that was raised would pass the limit.
    bool evaluate(double limit);
    void keep();
    void undo();

    double energy(Index u) const { return tracker_->load()[u] * unit_cost_[u]; }
    double peak() const;
    /// The factor by which straying from the anchors makes a setting count as worse.
    double surcharge() const;
    /// The sum of (energy / scale)^(2^squarings), surcharged: a peak that feels its runners-up.
    double norm(double scale, int squarings);

    /// All that has been done so far, in the units of LoadTracker::take_work().
    double work() { return work_ += static_cast<double>(tracker_->take_work()); }

private:
    void price(Index u);

    const Network& network_;
    const Ladder& ladder_;
    Sturdiness& sturdiness_;
    Index size_;
    Steps anchors_;
    Setting setting_;
    std::unique_ptr<LoadTracker> tracker_;
    bool tracking_ = false;  ///< The tracker holds a change that is neither kept nor undone.
    std::vector<double> unit_cost_;
    std::vector<double> terms_;
    std::vector<Link> links_;
    std::vector<std::pair<Index, Step>> touched_;
    double work_ = 0;
};

}  // namespace mlstc::topology
