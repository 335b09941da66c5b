#include <gtest/gtest.h>

#include "protocol/links/link_estimate.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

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
    EXPECT_EQ(link.loss()->value, 20 + (60 + 62) / 2.0);
}

TEST(LinkEstimate, IsNotFlatteredByTheFewFramesThatCrossADyingLink) {
    LinkEstimate link;
    Time now(100s);
    const auto hear = [&](int power, int signal) {
        const Time since = now;
        for (int i = 0; i < 20; ++i) {
            link.read(now += 1s, signal);
            link.announce({power}, since, now, sensitivity);
        }
    };
    hear(20, -80);
    hear(12, -84);
    EXPECT_EQ(link.loss()->value, 100);
    hear(12, -75);
    EXPECT_LT(link.loss()->value, 92) << "a link that is really better is noticed";
}

TEST(LinkEstimate, ALoweringIsStillJudgedIfThePowerRisesALittleMeanwhile) {
    LinkEstimate link;
    Time now(100s);
    for (const auto& [power, readings] : {std::pair{20, 8}, {6, 3}, {10, 8}}) {
        const Time since = now;
        for (int i = 0; i < readings; ++i) {
            link.read(now += 1s, -60);
            link.announce({power}, since, now);
        }
    }
    EXPECT_EQ(link.verdict(), wire::Verdict::IGNORED);
}

TEST_P(Measured, OnlyThePeeringsThatAPowerLeavesOneWayAreEnded) {
    World world(six, with(""), 1, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.ends_peerings = true;
    });
    world.run(2s);
    EXPECT_TRUE(world.simulation.node(2)->out_of_reach().empty());
    ASSERT_TRUE(world.observer.settle(1min));
    EXPECT_EQ(world.simulation.node(2)->out_of_reach(), (std::vector<Station>{1, 5, 6}));
}

TEST_P(Measured, AClusterWithNoPositionsPlansFromSignal) {
    World world(row, with("positions off"), 1);
    ASSERT_TRUE(world.observer.settle(30s));
    world.run(1min);
    for (Index u = 0; u < row.size(); ++u) {
        EXPECT_EQ(world.power(u), measured_power(30));
        EXPECT_EQ(world.status(u).driver, "obeys");
    }
    EXPECT_EQ(world.observer.outcome().plans, 0U);
}

TEST_P(Measured, AHiddenWallNeverCutsTheMesh) {
    World world(row, with("wall w 45,-9 45,9 12"), 1);
    world.run(2min);
    EXPECT_EQ(world.power(1), measured_power(30, 12));
    EXPECT_EQ(world.power(0), measured_power(30));
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST_P(Measured, PositionsAloneAreUsedIfAskedFor) {
    World world(row, with("driver n2 ignores"), 1, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.measure = false;
    });
    world.run(2min);
    EXPECT_EQ(world.power(1), modelled_power(30));
    EXPECT_EQ(world.status(1).driver, "unknown");
}

TEST_P(Measured, ADryRunMeasuresAtThePowerReallyInUse) {
    World world(row, with("driver all ignores"), 1);
    world.run(1s);
    for (Index u = 0; u < row.size(); ++u)
        world.simulation.node(u)->set_real_power({}, Dbm{full_power});
    world.run(5min);
    EXPECT_EQ(world.power(1), measured_power(30));
    EXPECT_EQ(world.status(1).driver, "unknown");
}

TEST(Protocol, ShadowedNetworksEndConnectedAndCalm) {
    for (unsigned seed = 0; seed < 6; ++seed) {
        const Shadowed hour = shadowed_hour(seed);
        EXPECT_TRUE(hour.connected) << seed;
        EXPECT_LE(hour.replans, 1U) << seed;
    }
}

}  // namespace
}  // namespace mlstc::test
