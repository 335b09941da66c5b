// Each reason for a power, and the list in which they meet.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "sim/fault_schedule.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST_P(OnEachKindOfLink, AMovingNodeGetsMorePowerBeforeItsLinkBreaks) {
    World world(line, std::string(GetParam()) + "at 20s move n5 135,0 3", 1);
    world.observer.run_until(25s);
    EXPECT_EQ(world.status(4).reason, "this node is moving");
    EXPECT_EQ(world.power(3), full_power);
    world.run(2min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
    EXPECT_LE(world.observer.outcome().plans, 3U);
    EXPECT_EQ(world.power(0), modelled_power(10));
}

TEST_P(Measured, AFadingLinkRaisesItsEndsBeforeItBreaksAndLowersThemAfter) {
    World world(row, with(""), 1);
    world.run(1min);
    for (int loss = 1; loss <= 14; ++loss) {
        world.now("wall w 45,-9 45,9 " + std::to_string(loss));
        world.run(3s);
        if (loss == 10) {
            EXPECT_EQ(world.status(2).reason, "following the fading link to n2");
        }
    }
    world.run(8s);
    EXPECT_GE(world.power(1), measured_power(30, 14) - fade_end_db);
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
    EXPECT_EQ(world.observer.outcome().fallbacks, 0U);
    world.now("remove-wall w");
    world.run(63min);
    EXPECT_LE(world.power(1), measured_power(30) + improvement_db);
}

TEST(Protocol, ThePowerForALostLinkIsKeptWhileItsNodeMayReturn) {
    World world({{0, 0, 0}, {10, 0, 0}, {60, 0, 0}}, "at 20s stop n3", 1);
    world.observer.run_until(5min);
    EXPECT_EQ(world.status(1).planned_power->value, modelled_power(10));
    EXPECT_EQ(world.power(1), modelled_power(50));
    EXPECT_EQ(world.status(1).reason, "keeping the lost link to n3");
    EXPECT_TRUE(world.status(1).keeping_lost_link);
    world.run(1min);
    EXPECT_FALSE(world.status(1).keeping_lost_link);
    EXPECT_EQ(world.power(1), modelled_power(10));
}

TEST_P(Measured, APauseOutlivesItsGiverAndReachesNewcomers) {
    World world(row, with("crash n4\nat 30s pause n1\nat 35s restart n1\nat 50s start n4"), 1);
    world.observer.run_until(33s);
    EXPECT_EQ(world.power(2), full_power);
    world.run(2min);
    for (Index u = 0; u < row.size(); ++u)
        EXPECT_EQ(world.status(u).reason, "the cluster is paused");
    world.now("resume n4");
    world.run(30s);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.power(0), measured_power(30));
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

/// Each need as "cause dBm neighbour", leaving out the brief ones.
std::vector<std::string> lasting_needs(const Status& status) {
    std::vector<std::string> lines;
    for (const Need& need : status.needs) {
        if (!need.brief())
            lines.push_back(fmt::format("{} {} {}", need.cause, need.power.value, need.neighbour));
    }
    return lines;
}

TEST(Needs, ALowerNeedIsListedBehindAHigherOneAndTakesOverWhenThatEnds) {
    World world({{0, 0, 0}, {10, 0, 0}, {60, 0, 0}}, "at 20s stop n3\nat 60s pause n1", 1);
    const std::string lost_link = fmt::format("lost_link {} n3", modelled_power(50));
    world.run(90s);
    EXPECT_EQ(lasting_needs(world.status(1)),
              (std::vector{fmt::format("pause {} ", full_power),
                           fmt::format("plan {} ", full_power), lost_link}));
    EXPECT_FALSE(world.status(1).keeping_lost_link);
    world.now("resume n1");
    world.run(30s);
    EXPECT_EQ(lasting_needs(world.status(1)),
              (std::vector{lost_link, fmt::format("plan {} ", modelled_power(10))}));
}

TEST(Needs, ALinkToANewcomerIsKeptAtFullPowerUntilAPlanCoversIt) {
    World world({{0, 0, 0}, {10, 0, 0}, {25, 0, 0}}, "crash n3\nat 30s start n3", 1);
    world.run(33s);
    const auto kept = [&](Index u) { return lasting_needs(world.status(u))[0]; };
    const std::string expected = fmt::format("watched_link {} n3", full_power);
    EXPECT_TRUE(kept(0) == expected || kept(1) == expected) << kept(0) << ", " << kept(1);
    world.run(20s);
    EXPECT_EQ(kept(0), fmt::format("plan {} ", modelled_power(10)));
    EXPECT_EQ(kept(1), fmt::format("plan {} ", modelled_power(15)));
}

TEST(Needs, ARaisedMinimumIsNamedUntilThePlanFollowsIt) {
    World world(line, "", 1);
    ASSERT_TRUE(world.observer.settle(20s));
    world.run(10s);
    Node& node = *world.simulation.node(0);
    Config config = node.config();
    config.limits.min = {modelled_power(10) + 3};
    node.configure({}, config);
    EXPECT_EQ(lasting_needs(node.status())[0],
              fmt::format("min_power {} ", config.limits.min.value));
    world.run(20s);
    EXPECT_EQ(lasting_needs(node.status())[0], fmt::format("plan {} ", config.limits.min.value));
}

TEST(Needs, AFaultExplainsFullPowerButDoesNotCauseIt) {
    World world(line, "", 1);
    ASSERT_TRUE(world.observer.settle(20s));
    world.run(10s);
    Node& node = *world.simulation.node(0);
    node.set_position({}, std::nullopt);
    EXPECT_EQ(lasting_needs(node.status()),
              std::vector{fmt::format("plan {} ", modelled_power(10))});
    world.run(20s);
    EXPECT_EQ(lasting_needs(node.status())[0], fmt::format("no_position {} ", full_power));
}

TEST(Needs, TheHighestIsWhatTheRadioIsSetToWhateverGoesWrong) {
    std::set<std::string_view> winners;
    for (unsigned seed = 0; seed < 80; ++seed) {
        const FaultSchedule schedule(seed);
        // A node that stops says so at full power, and has no status after that.
        if (schedule.places.size() > 10 || schedule.scenario.find(" stop ") != std::string::npos)
            continue;
        World world(schedule.places, schedule.scenario, seed);
        world.simulation.on_power = [&, observe = world.simulation.on_power](Index u) {
            observe(u);
            const auto on_air = world.simulation.link_layer().powers()[u];
            if (!on_air || world.simulation.node(u) == nullptr) return;
            const Status status = world.status(u);
            const auto test = need_of(status, "floor_test");
            EXPECT_GE(*on_air, test.value_or(status.needs.at(0)).power) << seed;
            EXPECT_LE(*on_air, status.needs.at(0).power) << seed;
            EXPECT_EQ(status.power, *world.simulation.steady_powers()[u]) << seed;
            EXPECT_TRUE(std::ranges::is_sorted(status.needs, std::greater(), &Need::power)) << seed;
            winners.insert(status.needs[0].cause);
        };
        world.run(schedule.faults_end + 1min);
    }
    for (const char* cause :
         {"plan", "discovery", "fallback", "lost_link", "watched_link", "floor"}) {
        EXPECT_TRUE(winners.contains(cause)) << cause;
    }
}

}  // namespace
}  // namespace mlstc::test
