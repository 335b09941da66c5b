// Small faults must cost little, and only for a while. These run the default algorithm.
#include <gtest/gtest.h>

#include "unit/layouts.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

std::string scenario(const std::string& name) {
    std::ifstream file(FIXTURES "/scenarios/" + name + ".scenario");
    return {std::istreambuf_iterator<char>(file), {}};
}

World mesh30(const std::string& steps) {
    return {fixture_places("scenarios/mesh30"), steps, 1, by_default_algorithm};
}

std::vector<int> powers(const World& world) {
    std::vector<int> all;
    for (const auto& power : world.simulation.steady_powers())
        all.push_back(power.value_or(Dbm{lowest_power}).value);
    return all;
}

/// The nodes whose power is above what it is now at any time until then.
std::set<Index> raised_until(World& world, Duration end) {
    const std::vector<int> before = powers(world);
    std::set<Index> raised;
    while (world.simulation.now() < end) {
        world.run(1s);
        const std::vector<int> now = powers(world);
        for (Index u = 0; u < now.size(); ++u) {
            if (now[u] > before[u]) raised.insert(u);
        }
    }
    return raised;
}

/// The node and its backbone neighbours.
std::set<Index> around(const World& world, Index centre) {
    std::set<Index> nodes{centre};
    const auto members = world.simulation.node(centre)->members();
    for (Index u = 0; u < members.size(); ++u) {
        if (members[u].watched) nodes.insert(u);
    }
    return nodes;
}

TEST(Recovery, ANodeWhoseDaemonIsSilentIsNeverCutOff) {
    const std::vector<Point> outpost{{0, 0, 0},  {15, 0, 0},  {0, 15, 0}, {15, 15, 0},
                                     {30, 0, 0}, {30, 15, 0}, {90, 8, 0}};
    for (const char* kind : link_kinds) {
        for (const char* fault : {"at 5m mute n7\nat 65m unmute n7", "at 5m kill n7"}) {
            World world(outpost, std::string(kind) + fault, 1, by_default_algorithm);
            world.run(75min);
            EXPECT_EQ(world.observer.outcome().time_split, 0s) << kind << fault;
        }
    }
}

TEST(Recovery, ShortOutagesRaiseOnlyThatNodesLinksAndOnlyForAWhile) {
    World world = mesh30(scenario("hiccups"));
    world.run(119s);
    const Index n15 = 14;
    const std::vector<int> before = powers(world);
    const std::set<Index> concerned = around(world, n15);
    ASSERT_LE(concerned.size(), 5U);
    EXPECT_EQ(raised_until(world, 5min), concerned);
    world.run(30min);
    EXPECT_EQ(powers(world), before);
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST(Recovery, ANodeThatComesAndGoesDisturbsOnlyItsNeighbours) {
    World world = mesh30(scenario("door"));
    world.run(10min);
    const auto plans = world.observer.outcome().plans;
    EXPECT_LE(plans, 8U);
    const Index n30 = 29;
    EXPECT_EQ(world.status(n30).needs.at(0).cause, "flapping");
    EXPECT_LE(raised_until(world, 40min).size(), 5U);
    EXPECT_LE(world.observer.outcome().plans, plans + 1);
}

TEST(Recovery, AWallThatComesAndGoesNeverCostsMoreThanFullPower) {
    sim::Simulation simulation(
        make_setup(fixture_places("scenarios/flap"), scenario("flap"), 1, by_default_algorithm));
    sim::Observer observer(simulation, true);
    for (Duration end = 10min; end <= 2h; end += 10min) {
        observer.run_until(end);
        EXPECT_LE(observer.outcome().energy, observer.outcome().full_power_energy) << seconds(end);
    }
    EXPECT_LE(observer.outcome().plans, 2 * 12U);
}

TEST(Recovery, AMovingNodeGetsNoDriverBlamed) {
    World world = mesh30(scenario("mover"));
    world.simulation.on_note = [](Index u, const Note& note) {
        EXPECT_EQ(note.text.find("the signal "), std::string::npos) << u << ": " << note.text;
    };
    world.run(1h);
    for (Index u = 0; u < world.simulation.size(); ++u)
        EXPECT_NE(world.status(u).driver, "ignores") << u;
}

TEST(Recovery, APauseIsNotLostToAnOlderCount) {
    for (const char* name : {"pause-lost", "pause-island"}) {
        World world = mesh30(scenario(name));
        world.run(10min);
        for (Index u = 0; u < world.simulation.size(); ++u)
            EXPECT_TRUE(world.status(u).paused) << name << " " << u;
        EXPECT_EQ(powers(world), std::vector(30, full_power)) << name;
    }
}

TEST(Recovery, AFlappingNodeOrWallCausesAtMostTwelvePlansAnHour) {
    const std::array half_periods{16s, 20s, 90s};
    unsigned trial = 0;
    for (const Flap& flap : flaps(1)) {
        const char* kind = link_kinds.at(trial % link_kinds.size());
        const Duration half_period = half_periods.at(trial++ % half_periods.size());
        EXPECT_LE(plans_in_an_hour(flap, kind, half_period, 1), 12U) << flap.name;
    }
}

// Each fault ends just as its links are given up, so it is another link that breaks each time.
TEST(Recovery, FaultsThatBarelyBreakLinksCauseNoMorePlans) {
    for (const Flap& flap : {flaps(7).at(3), flaps(7).at(6)}) {
        EXPECT_LE(plans_in_an_hour(flap, "link flooded\npeering on\nnoise 2", 14s, 7), 12U)
            << flap.name;
    }
    // Here the damped nodes return, and are damped again, over half an hour after the last break.
    EXPECT_LE(plans_in_an_hour(flaps(8).at(6), link_kinds[0], 12s, 8), 12U);
}

TEST(Recovery, ANodeWhoseOnlyNeighbourFlapsDoesNotPlanAsItsReadingsComeAndGo) {
    for (const Flap& flap : {flaps(4).at(8), flaps(4).at(9)})
        EXPECT_LE(plans_in_an_hour(flap, "noise 2", 45s, 4), 12U) << flap.name;
}

// The relay and the two nodes behind it are most of the cluster.
TEST(Recovery, ARelayStaysDampedWhenThoseBehindItDampThemselves) {
    EXPECT_LE(plans_in_an_hour(flaps(0).at(7), link_kinds[0], 14s, 0), 12U);
}

// The wall stays for as long as the power is kept for an outsider that is not damped.
TEST(Recovery, DampedNodesAreNoStrangersWhenTheyReturn) {
    EXPECT_LE(plans_in_an_hour(flaps(5).at(6), "peering on\nnoise 2", 2min, 5), 12U);
}

TEST(Recovery, ADampedNodeIsPlannedAgainWhenItSaidOrOnRequest) {
    for (const bool asked : {false, true}) {
        World world(line, "", 1);
        for (int restarts = 0; restarts < 4; ++restarts) {
            world.run(1min);
            world.now("restart n5");
        }
        world.run(1min);
        ASSERT_EQ(world.status(4).needs.at(0).cause, "flapping");
        EXPECT_TRUE(world.simulation.node(1)->members().at(4).damped_until);
        EXPECT_EQ(world.power(0), modelled_power(10));
        if (asked) world.simulation.node(2)->ask_for_plan({});
        world.run(asked ? 30s : 40min);
        EXPECT_EQ(world.power(4), modelled_power(10)) << asked;
    }
}

TEST(Recovery, AFloorSinksToWhatItsLinkNeedsAndEndsWithTheWall) {
    const int wall_db = 13;
    World world({{0, 0, 0}, {20, 0, 0}}, "at 1m wall w 9,-9 9,9 " + std::to_string(wall_db), 1);
    world.run(10min);
    const int needed = power_for(path_loss(20) + wall_db);
    EXPECT_GE(world.power(0), needed);
    EXPECT_LE(world.power(0), needed + 2 * floor_step_db);
    EXPECT_EQ(world.status(0).reason, "a lower power failed on the link to n2");
    EXPECT_NE(need_of(world.status(0), "floor")->until, never);
    world.now("remove-wall w");
    world.run(20min);
    EXPECT_EQ(world.power(0), modelled_power(20));
}

TEST(Recovery, AFloorThatWouldRaiseTheWholeClusterIsPlannedRound) {
    Random random(3);
    World world(make_places(Shape::dense, 12, random), "algorithm romst-plus", 1);
    world.run(1min);
    const Index n7 = 6;
    const Index n9 = 8;
    ASSERT_TRUE(around(world, n9).contains(n7));
    world.now("wall w 2.8,-3.2 3.2,-5.8 22");  // Between those two only.
    world.run(10min);
    EXPECT_FALSE(around(world, n9).contains(n7));
    for (Index u = 0; u < world.simulation.size(); ++u)
        EXPECT_FALSE(need_of(world.status(u), "spread_load")) << u;
    EXPECT_EQ(world.observer.outcome().plans, 1U);
}

}  // namespace
}  // namespace mlstc::test
