// The election, and when and how the leader plans.
#include <gtest/gtest.h>

#include "radio/radio_network.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

TEST_P(OnEachKindOfLink, NodesReachThePlannersPowers) {
    for (const Shape shape : {Shape::even, Shape::dense}) {
        Random random(1);
        const auto places = make_places(shape, 24, random);
        World world(places, GetParam(), 1);
        ASSERT_TRUE(world.observer.settle(20s));
        radio::Survey survey;
        for (const Point& p : places) survey.sites.push_back({radio::Position{{}, p[0], p[1]}});
        const auto plan = topology::romst(radio::RadioNetwork({}, survey));
        for (Index u = 0; u < places.size(); ++u) {
            EXPECT_EQ(world.power(u), radio::to_dbm(plan.levels[u]).value) << u;
        }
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
