// The election, and when and how the leader plans.
#include <gtest/gtest.h>

#include "radio/air/mesh_model.hpp"
#include "unit/protocol/meshes.hpp"
#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

TEST_P(OnEachKindOfLink, NodesReachThePlannersPowers) {
    for (const Shape shape : {Shape::even, Shape::dense}) {
        Random random(1);
        const auto places = make_places(shape, 24, random);
        World world(places, GetParam(), 1);
        ASSERT_TRUE(world.observer.settle(flooded() ? 40s : 20s));
        const auto plan = topology::romst(radio::RadioNetwork({}, survey_of(places)));
        for (Index u = 0; u < places.size(); ++u) {
            EXPECT_EQ(world.power(u), radio::to_dbm(plan.levels[u]).value) << u;
        }
    }
}

void by_airtime(sim::Setup& setup) {
    for (auto& site : setup.sites) {
        site.config.planner = {
            .algorithm = topology::Algorithm::romst_air, .effort = 0.05, .min_capacity = 0.7};
    }
}

TEST_P(OnEachKindOfLink, EveryNodeKnowsTheCapacityThatThePlanKeeps) {
    Random random(1);
    const auto places = make_places(Shape::even, 24, random);
    World world(places, GetParam(), 1, by_airtime);
    ASSERT_TRUE(world.observer.settle(20s));
    topology::Levels levels;
    for (Index u = 0; u < 24; ++u) levels.push_back(radio::milliwatts({world.power(u)}));
    const radio::RadioNetwork network({}, survey_of(places));
    const radio::Forecast forecast = radio::MeshModel(network, {}).forecast(levels, 0);
    EXPECT_GE(forecast.shares.capacity, 0.7);
    EXPECT_LT(forecast.shares.radiated, 0.6);
    for (Index u = 0; u < 24; ++u) {
        EXPECT_FLOAT_EQ(world.status(u).air->shares.capacity, forecast.shares.capacity);
        EXPECT_EQ(world.status(u).slowest_mbps, forecast.nodes[u].slowest_mbps);
    }
}

TEST(Protocol, APlanThatHasLostItsCapacityIsReplaced) {
    // The wall takes less than the margin, so only the data rates suffer.
    World world({{0, 0, 0}, {30, 0, 0}}, "noise 0\nat 2m wall w 15,-9 15,9 5", 1,
                [](sim::Setup& setup) {
                    by_airtime(setup);
                    for (auto& site : setup.sites) site.config.planner.min_capacity = 0.9;
                });
    world.run(100s);
    const int before = world.power(0);
    ASSERT_GE(before, measured_power(30, 5));
    world.run(30min);
    EXPECT_GT(world.power(0), before);
    EXPECT_GE(world.status(0).air->shares.capacity, 0.9);
    EXPECT_EQ(world.observer.outcome().plans, 1U);
}

TEST(Protocol, WanderingSignalLeavesAPlanByAirtimeAlone) {
    Random random(2);
    World world(make_places(Shape::even, 16, random), "noise 2\nloss 10%", 1, by_airtime);
    world.run(20min);
    const auto plans = world.observer.outcome().plans;
    world.run(1h);
    EXPECT_LE(world.observer.outcome().plans - plans, 1U);
}

TEST(Protocol, ReadingsThatComeAfterTheFirstPlanCostNoSaving) {
    const std::vector<Point> grid{{0, 0, 0},   {0, 35, 0}, {35, 0, 0},
                                  {35, 35, 0}, {70, 0, 0}, {70, 35, 0}};
    for (const auto& places : {grid, six}) {
        const auto mean_power = [&](const std::string& gap) {
            World world(places, "noise 0\npositions off\nsignal-gap " + gap, 1, by_airtime);
            world.run(3min);
            double sum = 0;
            for (Index u = 0; u < places.size(); ++u) sum += world.power(u);
            return sum / static_cast<double>(places.size());
        };
        const double prompt = mean_power("0s");
        EXPECT_LE(prompt, 16);
        for (const char* gap : {"6s", "30s", "90s"}) EXPECT_LE(mean_power(gap), prompt + 2) << gap;
    }
}

TEST(Protocol, PriorityThenIncumbencyThenIdDecideWhoLeads) {
    World world(line, "crash n1\ncrash n5\nat 20s start n1\nat 40s start n5", 1,
                [](sim::Setup& setup) { setup.sites[4].config.priority = 1; });
    world.observer.run_until(39s);
    EXPECT_EQ(world.status(0).leader, "n2");
    world.run(20s);
    EXPECT_EQ(world.status(0).leader, "n5");
}

TEST(Protocol, ADeadMemberCostsOnePlan) {
    World world(line, "at 30s crash n5", 1);
    world.run(2min);
    EXPECT_EQ(world.observer.outcome().plans, 1U);
}

TEST_P(OnEachKindOfLink, APlanThatCutsSomeoneOffIsNotRepeated) {
    // A wall that the model does not know, on the only solid link between n2 and n3.
    const int wall_db = 18;
    World world(line, std::string(GetParam()) + "wall w 25,-9 25,9 " + std::to_string(wall_db), 1);
    ASSERT_TRUE(world.observer.settle(2min));
    world.run(30min);
    const auto outcome = world.observer.outcome();
    EXPECT_GT(outcome.time_split, 0s);
    EXPECT_LE(outcome.longest_split, 10s);
    EXPECT_LE(outcome.settled_since, 2min);
    EXPECT_GE(world.power(2), power_for(path_loss(30) + wall_db));
}

TEST(Protocol, ANewcomerChangesFewPowersOfAnEstablishedPlan) {
    Random random(3);
    World world(make_places(Shape::even, 25, random), "algorithm romst-plus\ncrash n25", 1,
                [](sim::Setup& setup) { setup.sites[0].config.planner.effort = 0.2; });
    world.run(2min);
    const auto before = world.simulation.steady_powers();
    world.now("start n25");
    ASSERT_TRUE(world.observer.settle(30s));
    world.run(10s);
    int changed = 0;
    for (Index u = 0; u < 24; ++u) changed += world.power(u) != before[u]->value ? 1 : 0;
    const int a_quarter = 24 / 4;
    EXPECT_LE(changed, a_quarter);
}

}  // namespace
}  // namespace mlstc::test
