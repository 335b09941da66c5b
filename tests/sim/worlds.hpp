// Layouts and shorthand for simulations.
#pragma once

#include <string>
#include <vector>

#include "tools/simulate/observer.hpp"

namespace mlstc::test {

using namespace std::chrono_literals;
using sim::Duration;
using topology::Index;
using topology::Point;

/// Under the default model a link is solid up to 68 m at full power, and works up to 147 m.
enum class Shape {
    sparse,  ///< Chains and branches, with few other ways round.
    even,    ///< A jittered grid, 40 m apart: about 40 neighbours at full power.
    dense,   ///< Nearly all hear all.
    clumps,  ///< Tight groups that only long links join.
};

std::vector<Point> make_places(Shape shape, Index count, Random& random);

/// Of nodes n1, n2 and so on, which plan with ROMST unless `adjust` changes that.
sim::Setup make_setup(const std::vector<Point>& places, const std::string& scenario,
                      std::uint64_t seed, const std::function<void(sim::Setup&)>& adjust);
/// Adjusts a setup to plan as the daemon does, but with a shorter search.
void by_default_algorithm(sim::Setup& setup);

/// A simulation of such a setup, with its observer.
/// With MLSTC_SIM_LOG set in the environment, it prints every node's log and powers.
struct World {
    World(const std::vector<Point>& places, const std::string& scenario, std::uint64_t seed,
          const std::function<void(sim::Setup&)>& adjust = {});

    /// Takes the steps of a scenario at once.
    void now(const std::string& steps);
    void run(Duration time) { observer.run_until(simulation.now() + time); }
    protocol::Status status(Index index) const { return simulation.node(index)->status(); }
    int power(Index index) const { return status(index).power.value; }

    sim::Simulation simulation;
    sim::Observer observer;
};

inline double seconds(Duration time) {
    return std::chrono::duration<double>(time).count();
}

}  // namespace mlstc::test
