// The algorithms that plan by airtime, and keep a share of full power's capacity.
#pragma once

#include "topology/search/air_model.hpp"
#include "topology/search/search.hpp"

namespace mlstc::topology {

/// The most work that romst-air does by default. A large network's routes outgrow the CPU's caches,
/// so each unit of work takes longer there.
constexpr double most_air_work = 2.9e9;

/// Simulated annealing for the least airtime x level at the hottest node. For a piece of the
/// model's network. `sparse` is a plan that connects it on few links. The result is no worse than
/// full power, which always keeps the capacity.
Levels romst_air(const Subnetwork& piece, const AirModel& model, const Levels& sparse,
                 double min_capacity, const Search& search);

/// The lowest level that, given to every node within its limits, keeps each piece connected and
/// keeps its capacity. A node with no link stays at full power, as do all if `must_stop` says so.
Levels common_power(const Network& network, const AirModel& model, double min_capacity,
                    int redundancy, const std::function<bool()>& must_stop);

}  // namespace mlstc::topology
