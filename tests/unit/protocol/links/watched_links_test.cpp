// Links that fail, and the neighbours and floors that a card lists.
#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST_P(OnEachKindOfLink, ALinkThatTurnsOneWayIsReplaced) {
    World world({{0, 0, 0}, {10, 0, 0}, {-110, 0, 0}},
                std::string(GetParam()) + "at 30s one-way n2 n1", 1);
    world.run(3min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_LE(world.observer.outcome().longest_split, 30s);
    EXPECT_EQ(world.power(1), full_power);
}

TEST(Protocol, PassingInterferenceDoesNotRaiseALinkForGood) {
    World world({{0, 0, 0}, {30, 0, 0}}, "at 30s wall w 9,-9 9,9 15\nat 40s remove-wall w", 1);
    world.run(45s);
    EXPECT_GT(world.power(0), modelled_power(30));
    world.run(1min);
    EXPECT_EQ(world.power(0), modelled_power(30));
}

TEST(Protocol, AFarewellReachesLinksThatOnlyFullPowerKeeps) {
    for (unsigned seed = 0; seed < 10; ++seed) {
        World world({{0, 0, 0}, {30, 0, 0}, {75, 0, 0}, {130, 0, 0}}, "", seed);
        ASSERT_TRUE(world.observer.settle(20s));
        world.now("stop n4");
        EXPECT_TRUE(world.observer.settle(5s)) << seed;
    }
}

TEST(Limits, APeerThatAnswersButNeverListsTheLinkIsNotAskedAtRoundTripSpeed) {
    Puppet puppet;
    puppet.join();
    puppet.publish(Puppet::handle, presence_part, encode(Presence{}));
    puppet.run(40s);
    EXPECT_LT(puppet.node.counters().datagrams_sent, 200U);
}

TEST(Protocol, ClumpsLargerThanTheListOfNeighboursStayJoined) {
    std::vector<Point> places(46);
    for (int i = 0; i < 46; ++i) places[i] = {i % 2 * 120.0 + i / 10.0, i % 7 * 1.0, 0};
    for (const char* kind : {link_kinds[0], link_kinds[3]}) {
        World world(places, kind, 1);
        ASSERT_TRUE(world.observer.settle(kind == link_kinds[0] ? 30s : 90s));
        world.run(10s);
        int at_full_power = 0;
        for (Index u = 0; u < places.size(); ++u)
            at_full_power += world.power(u) == full_power ? 1 : 0;
        EXPECT_EQ(at_full_power, 2) << "only the two ends of one link between the groups";
        EXPECT_EQ(world.observer.outcome().time_split, 0s);
    }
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

}  // namespace
}  // namespace mlstc::test
