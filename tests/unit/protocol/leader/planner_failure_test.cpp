// A leader that cannot plan.
#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

TEST_P(OnEachKindOfLink, ALeaderThatCannotPlanSaysWhyAndLetsAnotherLead) {
    for (const auto& [manner, why] : {std::pair{"fails", "the planner ran out of memory"},
                                      {"hangs", "the planner does not answer"}}) {
        World world(line, std::string(GetParam()) + "planner n1 " + manner, 1);
        world.run(90s);
        const protocol::Status status = world.status(4);
        EXPECT_EQ(status.leader, "n2") << manner;
        ASSERT_EQ(status.planner_failures.size(), 1U) << manner;
        EXPECT_EQ(status.planner_failures[0].id, "n1");
        EXPECT_EQ(status.planner_failures[0].reason, why);
        EXPECT_EQ(world.power(0), modelled_power(10)) << manner;
        EXPECT_EQ(world.observer.outcome().time_split, 0s);
    }
}

TEST(PlannerFailure, IfNoSearchFitsACheaperAlgorithmPlans) {
    World world(line, "planner all fails-to-search", 1, by_default_algorithm);
    ASSERT_TRUE(world.observer.settle(2min));
    EXPECT_TRUE(world.status(4).cheap_plan);
    EXPECT_LT(world.power(0), full_power);
    world.now("planner all works");
    world.run(35min);
    EXPECT_FALSE(world.status(4).cheap_plan);
    EXPECT_TRUE(world.status(4).planner_failures.empty());
    EXPECT_TRUE(world.observer.settled());
}

TEST(PlannerFailure, IfNoNodeCanPlanAllStayAtFullPowerUntilOneCan) {
    World world(line, "planner all fails", 1);
    world.run(20min);
    for (Index u = 0; u < line.size(); ++u) {
        EXPECT_EQ(world.power(u), full_power);
        EXPECT_TRUE(
            world.status(u).reason.ends_with(" could not plan: the planner ran out of memory"));
    }
    world.now("planner n3 works");
    ASSERT_TRUE(world.observer.settle(15min));
    EXPECT_EQ(world.power(0), modelled_power(10));
}

TEST(PlannerFailure, ANewcomerLeavesTheLeadWithANodeThatPlansCheaply) {
    World world(row, "at 0s crash n3\nat 0s crash n4\nplanner all fails-to-search", 1,
                by_default_algorithm);
    world.run(2min);
    const auto leader = world.status(0).leader;
    ASSERT_EQ(world.status(0).planner_failures.size(), 2U);
    world.now("start n3");
    world.run(2min);
    const auto before = world.simulation.node(2)->counters().bytes_sent;
    world.run(100s);
    EXPECT_LT(world.simulation.node(2)->counters().bytes_sent - before, 2500U);
    EXPECT_EQ(world.status(2).leader, leader);
}

TEST(PlannerFailure, APreferredLeaderThatKeepsFailingTriesMoreAndMoreRarely) {
    World world(row, "planner n1 fails", 1,
                [](sim::Setup& setup) { setup.sites[0].config.priority = 200; });
    std::vector<int> minutes;
    world.simulation.on_note = [&](Index, const protocol::Note& note) {
        if (note.text.starts_with("cannot plan"))
            minutes.push_back(static_cast<int>(world.simulation.now() / 1min));
    };
    world.run(4h);
    EXPECT_EQ(minutes, (std::vector{0, 30, 90, 210}));
}

TEST(PlannerFailure, EachRequestGetsItsFullTime) {
    Puppet puppet;
    puppet.planner = Puppet::Planner::hangs;
    puppet.join();
    for (int i = 0; i < 10; ++i) {
        puppet.run(15s);
        puppet.node.ask_for_plan(puppet.now);
    }
    EXPECT_TRUE(puppet.node.status().planner_failures.empty());
    puppet.run(1min);
    EXPECT_EQ(puppet.node.status().planner_failures.size(), 1U);
}

TEST(PlanSettings, EachNodeNamesThoseThatDifferUntilTheyAgree) {
    World world(line, "", 1, [](sim::Setup& setup) {
        for (const int u : {2, 3}) setup.sites[u].config.model.margin = {7};
    });
    world.run(30s);
    const auto differences = world.simulation.node(0)->setting_differences();
    ASSERT_EQ(differences.size(), 1U);
    const auto& [setting, here, there, nodes] = differences[0];
    EXPECT_EQ(setting + " " + here + " " + there, "margin 10 7");
    EXPECT_EQ(std::set(nodes.begin(), nodes.end()), (std::set<std::string>{"n3", "n4"}));
    EXPECT_EQ(world.simulation.node(2)->setting_differences().at(0).nodes.size(), 3U);
    for (const int u : {2, 3}) {
        protocol::Config config = world.simulation.node(u)->config();
        config.model.margin = {modelled_margin};
        world.simulation.node(u)->configure({}, config);
    }
    world.run(10s);
    EXPECT_TRUE(world.simulation.node(0)->setting_differences().empty());
}

// A view lists its members by handle, which each start draws anew.
TEST(Status, ListsSettingsAndFailedPlannersInTheSameOrderAtEveryStart) {
    for (int seed = 1; seed <= 10; ++seed) {
        World world(line, "planner all fails", seed, [](sim::Setup& setup) {
            setup.sites[1].config.model.margin = {8};
            setup.sites[2].config.model.margin = {7};
            setup.sites[3].config.air.aggregation = 4;
        });
        world.run(3min);
        std::string listed;
        for (const auto& one : world.simulation.node(0)->setting_differences())
            listed += one.setting + "=" + one.theirs + " ";
        for (const auto& failure : world.status(0).planner_failures) listed += failure.id + " ";
        EXPECT_EQ(listed, "aggregation=4 margin=7 margin=8 n1 n2 n3 n4 n5 ") << seed;
    }
}

}  // namespace
}  // namespace mlstc::test
