#include "sim/worlds.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

namespace mlstc::test {
namespace {

std::vector<std::string> ids(std::size_t count) {
    std::vector<std::string> names;
    for (std::size_t i = 1; i <= count; ++i) names.push_back("n" + std::to_string(i));
    return names;
}

Point step_from(const Point& from, double least, double most, Random& random) {
    const double angle = random.between(0, 2 * std::numbers::pi);
    const double length = random.between(least, most);
    return {std::round(from[0] + length * std::cos(angle)),
            std::round(from[1] + length * std::sin(angle)), 0};
}

/// Each point a step from one of the last few, and no nearer than the least step to any.
std::vector<Point> branch_out(Index count, double least, double most, Random& random) {
    std::vector<Point> places{{0, 0, 0}};
    for (Index tries = 0; places.size() < count; ++tries) {
        const auto back = random.below(std::min<std::size_t>(places.size(), 2 + tries / 10));
        const Point next = step_from(places[places.size() - 1 - back], least, most, random);
        if (std::ranges::all_of(places, [&](const Point& p) {
                return topology::distance_squared(p, next) >= least * least;
            })) {
            places.push_back(next);
            tries = 0;
        }
    }
    return places;
}

}  // namespace

std::vector<Point> make_places(Shape shape, Index count, Random& random) {
    if (shape == Shape::sparse) return branch_out(count, 45, random.between(60, 100), random);
    const auto centres = branch_out(2 + random.below(4), 110, 145, random);
    const auto side = static_cast<Index>(std::ceil(std::sqrt(count)));
    std::vector<Point> places;
    for (Index i = 0; i < count; ++i) {
        const Index row = i / side;
        const Point cell{(i % side) * 40.0, row * 40.0, 0};
        if (shape == Shape::even) places.push_back(step_from(cell, 0, 14, random));
        if (shape == Shape::dense) places.push_back(step_from({}, 0, 90, random));
        if (shape == Shape::clumps) {
            places.push_back(step_from(centres[i % centres.size()], 0, 15, random));
        }
    }
    return places;
}

sim::Setup make_setup(const std::vector<Point>& places, const std::string& scenario,
                      std::uint64_t seed, const std::function<void(sim::Setup&)>& adjust) {
    const auto names = ids(places.size());
    sim::Setup setup{{}, sim::parse_scenario(scenario, names), seed};
    for (std::size_t i = 0; i < places.size(); ++i) {
        setup.sites.push_back({{names[i]}, places[i]});
        setup.sites.back().config.planner.algorithm = topology::Algorithm::romst;
        setup.sites.back().config.planner.effort = 0.003;
    }
    if (adjust) adjust(setup);
    return setup;
}

void by_default_algorithm(sim::Setup& setup) {
    for (auto& site : setup.sites) {
        site.config.planner = protocol::Config().planner;
        site.config.planner.effort = 0.02;
    }
}

World::World(const std::vector<Point>& places, const std::string& scenario, std::uint64_t seed,
             const std::function<void(sim::Setup&)>& adjust)
    : simulation(make_setup(places, scenario, seed, adjust)), observer(simulation, false) {
    if (std::getenv("MLSTC_SIM_LOG") == nullptr) return;
    simulation.on_note = [this](Index index, const protocol::Note& note) {
        fmt::print("{:9.3f} n{}: {}\n", seconds(simulation.now()), index + 1, note.text);
    };
    simulation.on_power = [this, observe = simulation.on_power,
                           shown = simulation.steady_powers()](Index index) mutable {
        observe(index);
        const auto power = simulation.steady_powers()[index];
        if (std::exchange(shown[index], power) == power || simulation.node(index) == nullptr)
            return;
        fmt::print("{:9.3f} n{}: {} dBm {}\n", seconds(simulation.now()), index + 1, power->value,
                   status(index).reason);
    };
}

void World::now(const std::string& steps) {
    for (const auto& step : sim::parse_scenario(steps, ids(simulation.size())).steps) {
        simulation.take(step);
    }
}

}  // namespace mlstc::test
