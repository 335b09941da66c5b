#pragma once

#include "base/random.hpp"
#include "topology/search/search_state.hpp"

namespace mlstc::topology {

/// Makes the search's random changes. Where links alone count, each gains or loses one, since a
/// level that the other end does not match would change nothing but its node's own energy.
class Moves {
public:
    Moves(SearchState& state, Random& random) : state_(state), random_(random) {}

    /// Changes the state's assignment, and leaves it to be evaluated.
    void propose();

private:
    int stride(double onward);
    void list_neighbours(Index u);
    Index neighbour_of(Index u);
    Index pick(double near_hot);
    void link_up(Index u);
    void step_down(Index u);
    void change_links();
    void shift(Index u, int steps);
    void change_levels();

    SearchState& state_;
    Random& random_;
    std::vector<Index> nodes_;
};

}  // namespace mlstc::topology
