// The simulated annealing that romst-plus and romst-air share.
#pragma once

#include "topology/search/moves.hpp"
#include "topology/search/search.hpp"

namespace mlstc::topology {

/// Up to this size the work is enough to share among several starts.
constexpr Index max_nodes_for_restarts = 200;

class Annealer {
public:
    /// The state's assignment is the plan until a better one is found.
    Annealer(SearchState& state, const Search& search);

    /// The starts race through the schedule, and the worse half drops out at each stage. That ends
    /// when this much work is done in all, and leaves the state at the best assignment found.
    void race(std::vector<Steps> starts, double first_progress, double until);
    /// Notes the state's assignment if it is the best so far, and gives its peak.
    double note_peak();
    /// Whether the work done is short of this, and the search may go on.
    bool within(double work);
    double best_score() const { return best_score_; }
    Moves& moves() { return moves_; }

private:
    double tolerance(double progress, int squarings);
    void anneal(double until, double first_progress, double last_progress);

    SearchState& state_;
    const Search& search_;
    Random random_;
    Moves moves_{state_, random_};
    Steps best_;
    double best_score_ = unreachable;  ///< Of an assignment with no penalty.
    double next_stop_check_ = 0;
    bool stopped_ = false;
};

/// The plan in force, as a search starts from it.
struct WarmStart {
    WarmStart(const LevelTable& table, ConnectivityCheck& connectivity, const Levels& levels);

    Steps in_force;  ///< With no_step for a newcomer.
    Steps repaired;  ///< Raised as far as it takes to connect the network.
};

/// Raises each node to reach its few nearest. A tree has no way round its middle, and changing it
/// is slow, so most searches start from this.
Steps raise_to_nearest(const LevelTable& table, Steps steps);

}  // namespace mlstc::topology
