// romst-plus: simulated annealing over levels alone, to lower e_max_worst.
#pragma once

#include "topology/search/search.hpp"

namespace mlstc::topology {

/// For a network that is one piece at full power. By e_max_worst the result is no worse than full
/// power, or than `start` once that is raised to the redundancy asked for.
Levels romst_plus(const Network& network, const Levels& start, const Search& search);

}  // namespace mlstc::topology
