// The protocol on virtual time.
#include <gtest/gtest.h>

#include "radio/radio_network.hpp"
#include "sim/fault_schedule.hpp"
#include "sim/trials.hpp"

namespace mlstc::test {
namespace {

/// Planned at 0, 10, 10, 10 and 0 dBm. Only neighbours on the line hear each other then.
const std::vector<Point> line{{0, 0, 0}, {10, 0, 0}, {40, 0, 0}, {70, 0, 0}, {80, 0, 0}};

class OnEachKindOfLink : public testing::TestWithParam<const char*> {
protected:
    static std::string lossy() { return std::string(GetParam()) + "loss 20%\n"; }
};
INSTANTIATE_TEST_SUITE_P(Protocol, OnEachKindOfLink, testing::ValuesIn(link_kinds),
                         [](const auto& info) { return std::to_string(info.index); });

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

TEST_P(OnEachKindOfLink, NewcomersHalvesAndStrangersAreFoundInTime) {
    for (unsigned seed = 0; seed < 2; ++seed) {
        EXPECT_LE(newcomer_time(lossy(), seed), 30s);
        EXPECT_LE(reunion_time(lossy(), seed), 45s);
        EXPECT_LE(first_meeting_time(lossy(), seed), 10min);
        EXPECT_LE(succession_time(lossy(), 12, seed), 30s);
    }
}

TEST_P(OnEachKindOfLink, AStillNetworkIsCalmAndCheap) {
    const auto outcome =
        still_network(std::string(GetParam()) + "loss 10%", Shape::even, 12, 1h, 1);
    EXPECT_EQ(outcome.plans + outcome.leader_changes + outcome.fallbacks, 0U);
    EXPECT_LE(outcome.steady->mean_bytes_per_second, 50);
    EXPECT_LE(outcome.steady->most_discovery_share, 0.005);
    EXPECT_GT(outcome.steady->most_discovery_share, 0);
}

TEST_P(OnEachKindOfLink, APlanThatCutsSomeoneOffIsNotRepeated) {
    // 18 dB that the model does not know, on the only link that is solid between n2 and n3.
    World world(line, std::string(GetParam()) + "wall w 25,-9 25,9 18", 1);
    ASSERT_TRUE(world.observer.settle(2min));
    world.run(30min);
    const auto outcome = world.observer.outcome();
    EXPECT_GT(outcome.time_split, 0s);
    EXPECT_LE(outcome.longest_split, 10s);
    EXPECT_LE(outcome.settled_since, 2min);
    EXPECT_GE(world.power(2), 18);
}

TEST_P(OnEachKindOfLink, AMovingNodeGetsMorePowerBeforeItsLinkBreaks) {
    World world(line, std::string(GetParam()) + "at 20s move n5 135,0 3", 1);
    world.observer.run_until(25s);
    EXPECT_EQ(world.status(4).reason, "this node is moving");
    EXPECT_EQ(world.power(3), 20);
    world.run(2min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
    EXPECT_LE(world.observer.outcome().plans, 3U);
    EXPECT_EQ(world.power(0), 0);
}

TEST_P(OnEachKindOfLink, ALinkThatTurnsOneWayIsReplaced) {
    World world({{0, 0, 0}, {10, 0, 0}, {-110, 0, 0}},
                std::string(GetParam()) + "at 30s one-way n2 n1", 1);
    world.run(3min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_LE(world.observer.outcome().longest_split, 30s);
    EXPECT_EQ(world.power(1), 20);
}

TEST_P(OnEachKindOfLink, ProbesForALostMemberDoNotHideACut) {
    // Two rows, and a wall between them that probes at full power overcome.
    std::vector<Point> places;
    for (const double y : {0, 20}) {
        for (int x = 0; x < 60; x += 15) places.push_back({static_cast<double>(x), y, 0});
    }
    for (unsigned seed = 0; seed < 10; ++seed) {
        World world(places,
                    std::string(GetParam()) + "at 30s crash n8\nat 120s wall w -99,10 99,10 16",
                    seed);
        world.run(4min);
        EXPECT_GT(world.observer.outcome().longest_split, 0s) << seed;
        EXPECT_LE(seconds(world.observer.outcome().longest_split), 15) << seed;
    }
}

TEST(Protocol, PassingInterferenceDoesNotRaiseALinkForGood) {
    World world({{0, 0, 0}, {30, 0, 0}}, "at 30s loss 100%\nat 38s loss 0", 1);
    world.run(2min);
    EXPECT_EQ(world.power(0), 14);
    world.run(62min);
    EXPECT_EQ(world.power(0), 10);
}

TEST(Protocol, AFarewellReachesLinksThatOnlyFullPowerKeeps) {
    for (unsigned seed = 0; seed < 10; ++seed) {
        World world({{0, 0, 0}, {30, 0, 0}, {75, 0, 0}, {130, 0, 0}}, "", seed);
        ASSERT_TRUE(world.observer.settle(20s));
        world.now("stop n4");
        EXPECT_TRUE(world.observer.settle(5s)) << seed;
    }
}

TEST(Protocol, ADeadMemberCostsOnePlan) {
    World world(line, "at 30s crash n5", 1);
    world.run(2min);
    EXPECT_EQ(world.observer.outcome().plans, 1U);
}

TEST(Protocol, JitterInAPositionChangesNothing) {
    World world(line, "", 1);
    ASSERT_TRUE(world.observer.settle(20s));
    for (int i = 0; i < 50; ++i) {
        world.now(i % 2 == 0 ? "move n3 42,1 100" : "move n3 39,-2 100");
        world.run(3s);
    }
    EXPECT_EQ(world.observer.outcome().plans, 0U);
}

TEST(Protocol, AllGoToSafePowerWhenTheLeaderIsLost) {
    World world(line, "at 20s crash n1", 1);
    world.observer.run_until(20s);
    EXPECT_EQ(world.power(4), 0);
    while (world.status(4).leader == "n1") world.run(50ms);
    EXPECT_LE(world.simulation.now(), 33s);
    EXPECT_EQ(world.power(4), 20);
}

TEST(Protocol, ThePowerForALostLinkIsKeptWhileItsNodeMayReturn) {
    World world({{0, 0, 0}, {10, 0, 0}, {60, 0, 0}}, "at 20s stop n3", 1);
    world.observer.run_until(5min);
    EXPECT_EQ(world.status(1).planned_power->value, 0);
    EXPECT_EQ(world.power(1), 16);
    EXPECT_EQ(world.status(1).reason, "keeping the lost link to n3");
    EXPECT_TRUE(world.status(1).keeping_lost_link);
    world.run(1min);
    EXPECT_FALSE(world.status(1).keeping_lost_link);
    EXPECT_EQ(world.power(1), 0);
}

TEST(Protocol, PriorityThenIncumbencyThenIdDecideWhoLeads) {
    World world(line, "crash n1\ncrash n5\nat 20s start n1\nat 40s start n5", 1,
                [](sim::Setup& setup) { setup.sites[4].config.priority = 1; });
    world.observer.run_until(39s);
    EXPECT_EQ(world.status(0).leader, "n2");
    world.run(20s);
    EXPECT_EQ(world.status(0).leader, "n5");
}

TEST(Protocol, ADuplicateIdIsNamedOnceAndARestartIsNotTakenForOne) {
    for (const bool twin : {true, false}) {
        World world(line, twin ? "" : "at 20s restart n5\nat 40s restart n5", 1,
                    [&](sim::Setup& setup) {
                        if (twin) setup.sites[4].config.name = "n2";
                    });
        int warnings = 0;
        world.simulation.on_note = [&](Index index, const protocol::Note& note) {
            warnings += index == 0 && note.text.starts_with("duplicate node id 'n") ? 1 : 0;
        };
        world.run(5min);
        EXPECT_EQ(warnings, twin ? 1 : 0);
        EXPECT_TRUE(world.observer.settled());
    }
}

TEST(Protocol, ClumpsLargerThanTheListOfNeighboursStayJoined) {
    std::vector<Point> places(46);
    for (int i = 0; i < 46; ++i) places[i] = {i % 2 * 120.0 + i / 10.0, i % 7 * 1.0, 0};
    for (const char* kind : {link_kinds[0], link_kinds[3]}) {
        World world(places, kind, 1);
        ASSERT_TRUE(world.observer.settle(30s));
        world.run(10s);
        int loud = 0;
        for (Index u = 0; u < places.size(); ++u) loud += world.power(u) == 20 ? 1 : 0;
        EXPECT_EQ(loud, 2);
        EXPECT_EQ(world.observer.outcome().time_split, 0s);
    }
}

TEST(FaultSchedules, ThatOnceFoundAFault) {
    // A link that was spare before it formed; a one-way link that every plan took again;
    // cards that changed with each plan, and so called for the next; a cut that probes hid.
    for (const unsigned seed : {297, 1397, 238, 5338})
        EXPECT_EQ(judge(FaultSchedule(seed)).broken, "") << seed;
}

TEST(FaultSchedules, KeepThePromisesAndBreakThemWithoutRollback) {
    int broken_without_rollback = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const FaultSchedule schedule(seed);
        if (schedule.places.size() > 10) continue;
        EXPECT_EQ(judge(schedule).broken, "") << "seed " << seed;
        broken_without_rollback += judge(schedule, "rollback off").broken.empty() ? 0 : 1;
    }
    EXPECT_GT(broken_without_rollback, 0);
}

}  // namespace
}  // namespace mlstc::test
