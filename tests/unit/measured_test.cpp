// Measured links, and drivers that do not do as they are told, on virtual time.
#include <gtest/gtest.h>

#include "protocol/links/link_estimate.hpp"
#include "sim/trials.hpp"

namespace mlstc::test {
namespace {

using protocol::LinkEstimate;
using protocol::Time;

/// 30 m apart, which loses 84.3 dB: a measured link takes 5 dBm, and a modelled one 10.
const std::vector<Point> row{{0, 0, 0}, {30, 0, 0}, {60, 0, 0}, {90, 0, 0}};

class Measured : public testing::TestWithParam<const char*> {
protected:
    static std::string with(const char* lines) {
        return std::string(GetParam()) + "noise 0\n" + lines;
    }
};
INSTANTIATE_TEST_SUITE_P(Protocol, Measured, testing::ValuesIn(link_kinds),
                         [](const auto& info) { return std::to_string(info.index); });

TEST(LinkEstimate, IgnoresReadingsAroundAChangeAndThoseReadTwice) {
    LinkEstimate link;
    const Time start(100s);
    link.read(start - 1s, -20);
    link.read(start + 200ms, -20);
    link.read(start + 1s, -60);
    link.read(start + 1s + 5ms, -20);
    link.announce({20}, start, start + 1500ms);
    EXPECT_FALSE(link.loss());
    link.read(start + 2s, -62);
    EXPECT_FALSE(link.loss());
    link.announce({20}, start, start + 3s);
    EXPECT_EQ(link.loss()->value, 81);
}

TEST_P(Measured, AClusterWithNoPositionsPlansFromSignal) {
    World world(row, with("positions off"), 1);
    ASSERT_TRUE(world.observer.settle(30s));
    world.run(1min);
    for (Index u = 0; u < row.size(); ++u) {
        EXPECT_EQ(world.power(u), 5);
        EXPECT_EQ(world.status(u).driver, "obeys");
    }
    EXPECT_EQ(world.observer.outcome().plans, 0U);
}

TEST_P(Measured, AHiddenWallNeverCutsTheMesh) {
    World world(row, with("wall w 45,-9 45,9 12"), 1);
    world.run(2min);
    EXPECT_EQ(world.power(1), 17);
    EXPECT_EQ(world.power(0), 5);
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST_P(Measured, PositionsAloneAreUsedIfAskedFor) {
    World world(row, with("driver n2 ignores"), 1, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.measure = false;
    });
    world.run(2min);
    EXPECT_EQ(world.power(1), 10);
    EXPECT_EQ(world.status(1).driver, "unknown");
}

TEST_P(Measured, AFadingLinkRaisesItsEndsBeforeItBreaksAndLowersThemAfter) {
    World world(row, with(""), 1);
    world.run(1min);
    for (int loss = 1; loss <= 14; ++loss) {
        world.now("wall w 45,-9 45,9 " + std::to_string(loss));
        world.run(3s);
    }
    world.run(8s);
    EXPECT_GE(world.power(1), 17);
    EXPECT_EQ(world.status(2).reason, "following the fading link to n2");
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
    EXPECT_EQ(world.observer.outcome().fallbacks, 0U);
    world.now("remove-wall w");
    world.run(63min);
    EXPECT_LE(world.power(1), 9);
}

TEST_P(Measured, ADriverThatIgnoresRequestsIsPlannedAsFixed) {
    World world(row, std::string(GetParam()) + "noise 2\ndriver n2 ignores", 1);
    world.run(2min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.status(1).planned_power->value, 20);
    EXPECT_EQ(world.status(1).driver, "ignores");
    EXPECT_NE(world.status(1).reason.find("planned as fixed"), std::string::npos);
    EXPECT_EQ(world.status(3).driver, "obeys");
    EXPECT_LT(world.power(3), 10);
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST_P(Measured, ADriverThatOvershootsEndsWithAMarginInHand) {
    // At 30 m the cliff breaks the link. At 10 m, with more in hand, it only weakens it.
    for (const double gap : {30, 10}) {
        World world({{0, 0, 0}, {gap, 0, 0}}, with("driver n2 overshoots"), 1);
        world.run(10min);
        EXPECT_TRUE(world.observer.settled());
        const double in_hand =
            world.simulation.steady_powers()[1]->value - world.simulation.air().loss(1, 0) + 85;
        EXPECT_GE(in_hand, 3) << gap;
        if (gap == 10) {
            EXPECT_EQ(world.status(1).driver, "overshoots");
        }
        EXPECT_LE(world.observer.outcome().longest_split, 30s);
        const auto plans = world.observer.outcome().plans;
        world.run(3h);
        EXPECT_LE(world.observer.outcome().plans, plans + 1) << gap;
    }
}

TEST_P(Measured, ADryRunMeasuresAtThePowerReallyInUse) {
    World world(row, with("driver all ignores"), 1);
    world.run(1s);
    for (Index u = 0; u < row.size(); ++u)
        world.simulation.node(u)->set_real_power({}, radio::Dbm{20});
    world.run(5min);
    EXPECT_EQ(world.power(1), 5);
    EXPECT_EQ(world.status(1).driver, "unknown");
}

TEST(Protocol, ShadowedNetworksEndConnectedAndCalm) {
    for (unsigned seed = 0; seed < 6; ++seed) {
        const Shadowed hour = shadowed_hour(seed);
        EXPECT_TRUE(hour.connected) << seed;
        EXPECT_LE(hour.replans, 1U) << seed;
    }
}

TEST_P(Measured, APauseOutlivesItsGiverAndReachesNewcomers) {
    World world(row, with("crash n4\nat 30s pause n1\nat 35s restart n1\nat 50s start n4"), 1);
    world.observer.run_until(33s);
    EXPECT_EQ(world.power(2), 20);
    world.run(2min);
    for (Index u = 0; u < row.size(); ++u)
        EXPECT_EQ(world.status(u).reason, "the cluster is paused");
    world.now("resume n4");
    world.run(30s);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.power(0), 5);
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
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
    EXPECT_LE(changed, 6);
}

}  // namespace
}  // namespace mlstc::test
