#pragma once

#include "topology/paper/connect.hpp"
#include "topology/search/scorer.hpp"

namespace mlstc::topology {

/// The assignment that a search is working on, with each node's energy. Change the
/// assignment, evaluate(), and then keep() or undo().
class SearchState {
public:
    /// `in_force` has the standing plan's steps, with no_step for a newcomer. It may be empty.
    SearchState(const Network& network, const LevelTable& table, ConnectivityCheck& connectivity,
                Scorer& scorer, Steps start, Steps in_force);

    void restart(Steps steps);

    const LevelTable& table() const { return table_; }
    bool links_alone_count() const { return scorer_.links_alone_count(); }
    Assignment& assignment() { return assignment_; }
    const Steps& steps() const { return assignment_.steps(); }
    Step step_in_force(Index u) const { return in_force_.empty() ? no_step : in_force_[u]; }
    bool unchanged(Index u) const { return step_in_force(u) == steps()[u]; }

    /// Lowers the node as far as it can go without losing a link, unless it is unchanged.
    void tighten(Index u);
    /// Does that for the ends of each link that was just lost.
    void tighten_ends();

    /// False if the assignment is not connected, or if a node that was raised would pass the limit.
    bool evaluate(double limit);
    void keep();
    void undo();

    double energy(Index u) const { return (*load_)[u] * unit_cost_[u]; }
    double peak() const;
    /// The factor by which the assignment counts as worse, for differing from the standing plan.
    double change_penalty() const;
    /// As the Scorer's.
    double penalty() { return scorer_.penalty(); }
    /// The sum of (energy / scale)^(2^squarings), with the change penalty. The hottest node counts
    /// most, but unlike peak() it also falls when the next hottest improve.
    double norm(double scale, int squarings);

    /// All that has been done so far, in the units of LoadTracker::take_work().
    double work() { return work_ += static_cast<double>(scorer_.take_work()); }

private:
    void price(Index u);

    const Network& network_;
    const LevelTable& table_;
    ConnectivityCheck& connectivity_;
    Scorer& scorer_;
    Index size_;
    Steps in_force_;
    Assignment assignment_;
    const std::vector<double>* load_ = nullptr;
    bool following_ = false;  ///< The scorer holds a change that is neither kept nor undone.
    std::vector<double> unit_cost_;
    std::vector<double> terms_;
    std::vector<std::pair<Index, Step>> touched_;
    double work_ = 0;
};

}  // namespace mlstc::topology
