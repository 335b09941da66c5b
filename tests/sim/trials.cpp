#include "sim/trials.hpp"

#include <cmath>

namespace mlstc::test {
namespace {

/// Lets the network settle and run on for a while, then takes the steps and times the result.
Duration time_after(World& world, Duration pause, const std::string& steps) {
    if (!world.observer.settle(5min)) return Duration::max();
    world.run(pause);
    world.now(steps);
    return world.observer.settle(20min).value_or(Duration::max());
}

/// Two rows of six, 20 m apart, so that the planned powers are low.
void add_block(std::vector<Point>& places, double x) {
    for (int i = 0; i < 12; ++i) places.push_back({x + 20.0 * (i % 6), i < 6 ? 0.0 : 20.0, 0});
}

}  // namespace

Duration newcomer_time(const std::string& settings, std::uint64_t seed) {
    std::vector<Point> places;
    add_block(places, 0);
    places.push_back({-140, -10, 0});
    World world(places, settings + "crash n13\n", seed);
    return time_after(world, 10s + Duration(Random(seed).below(300'000)), "start n13");
}

Duration reunion_time(const std::string& settings, std::uint64_t seed) {
    // A horseshoe: the ends of its arms are 140 m apart, behind a wall from the start.
    std::vector<Point> places;
    for (int i = 0; i < 6; ++i) {
        for (const double y : {0.0, 140.0}) places.push_back({-50.0 * i, y, 0});
    }
    for (const double y : {30.0, 55.0, 85.0, 110.0}) places.push_back({30, y, 0});
    World world(places, settings + "wall inner -225,70 -10,70 99\nwall end -400,70 -225,70 99\n",
                seed);
    if (!world.observer.settle(5min)) return Duration::max();
    world.run(10s);
    world.now("wall bend -20,70 400,70 99");
    const Duration parted = world.simulation.now();
    world.observer.settle(1min);
    world.observer.run_until(parted + 20s + Duration(Random(seed).below(279'000)));
    world.now("remove-wall end");
    return world.observer.settle(20min).value_or(Duration::max());
}

Duration first_meeting_time(const std::string& settings, std::uint64_t seed) {
    std::vector<Point> places;
    add_block(places, 0);
    add_block(places, 280);
    places.push_back({120, 10, 0});
    places.push_back({260, 10, 0});
    World world(places, settings + "wall w 190,-999 190,999 99\n", seed);
    return time_after(world, 10s + Duration(Random(seed).below(600'000)), "remove-wall w");
}

Duration succession_time(const std::string& settings, Index nodes, std::uint64_t seed) {
    Random random(seed);
    World world(make_places(Shape::even, nodes, random), settings, seed);
    return time_after(world, 10s + Duration(random.below(5000)), "crash leader");
}

Shadowed shadowed_hour(std::uint64_t seed) {
    Random random(seed);
    const auto nodes = static_cast<Index>(std::lround(5 * std::pow(8, random.unit())));
    World world(make_places(static_cast<Shape>(random.below(4)), nodes, random),
                std::string(link_kinds.at(seed % 4)) + "shadowing 8\nnoise 2\npositions " +
                    (seed % 3 == 0 ? "off" : "on"),
                seed);
    world.observer.settle(10min);
    world.run(1h);
    const auto outcome = world.observer.outcome();
    return {world.observer.settled() && !world.observer.split_since(), outcome.plans,
            outcome.time_split};
}

DriverTrial driver_trial(std::uint64_t seed, bool obedient) {
    Random random(seed);
    std::vector<Point> places(2 + random.below(3));
    // One that disobeys shows only if it is asked for far less than it gives.
    const double gap = random.between(15, obedient ? 45 : 35);
    for (std::size_t i = 0; i < places.size(); ++i)
        places[i] = {gap * static_cast<double>(i), 0, 0};
    const int hardware_max = 20 - static_cast<int>(random.below(9));
    World world(places,
                std::string(link_kinds.at(seed % 4)) + "noise 2\npositions off\nhardware-max n2 " +
                    std::to_string(hardware_max) + (obedient ? "" : "\ndriver n2 ignores"),
                seed);
    world.run(5min);
    return {world.status(1).driver == "ignores", world.power(1) < hardware_max};
}

std::vector<Flap> flaps(std::uint64_t seed) {
    Random random(seed);
    const auto grid = make_places(Shape::even, 9, random);
    const std::vector<Point> chain{{0, 0, 0}, {40, 0, 0}, {130, 0, 0}, {220, 0, 0}, {260, 0, 0}};
    const std::vector<Point> pair{{0, 0, 0}, {30, 0, 0}};
    return {{"a member crashes", grid, "crash n6", "start n6"},
            {"the leader crashes", grid, "crash n1", "start n1"},
            {"the leader restarts", grid, "restart n1", "restart n1"},
            {"a relay goes silent", grid, "mute n5", "unmute n5"},
            {"the leader goes silent", grid, "mute n1", "unmute n1"},
            {"a thin wall", grid, "wall w 50,-999 50,999 14", "remove-wall w"},
            {"a thick wall", grid, "wall w 50,-999 50,999 99", "remove-wall w"},
            {"the only relay crashes", chain, "crash n3", "start n3"},
            {"the first of two crashes", pair, "crash n1", "start n1"},
            {"the second of two crashes", pair, "crash n2", "start n2"}};
}

std::uint64_t plans_in_an_hour(const Flap& flap, const std::string& settings, Duration half_period,
                               std::uint64_t seed) {
    World world(flap.places, settings, seed, by_default_algorithm);
    world.run(1min);
    const Duration end = world.simulation.now() + 1h;
    for (bool on = true; world.simulation.now() < end; on = !on) {
        world.now(on ? flap.on : flap.off);
        world.run(std::min(half_period, end - world.simulation.now()));
    }
    return world.observer.outcome().plans;
}

sim::Outcome still_network(const std::string& settings, Shape shape, Index nodes, Duration length,
                           std::uint64_t seed) {
    Random random(seed);
    World world(make_places(shape, nodes, random), settings, seed);
    world.observer.settle(10min);
    world.run(length);
    return world.observer.outcome();
}

}  // namespace mlstc::test
