#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST_P(OnEachKindOfLink, NewcomersHalvesAndStrangersAreFoundInTime) {
    for (unsigned seed = 0; seed < 2; ++seed) {
        EXPECT_LE(newcomer_time(lossy(), seed), 30s);
        EXPECT_LE(reunion_time(lossy(), seed), 45s);
        EXPECT_LE(first_meeting_time(lossy(), seed), 10min);
        EXPECT_LE(succession_time(lossy(), 12, seed), 30s);
    }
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

TEST(FloodedLinks, UnansweredFirstContactsBecomeRare) {
    Config config{"real"};
    config.policy = &flooded_links;
    Puppet puppet(config);
    puppet.answers = false;
    for (int second = 0; second < 3600; ++second) {
        for (Station station = 100; station < 147; ++station)
            puppet.node.hear_station(puppet.now, {.station = station, .linked = true});
        puppet.say(wire::Packet());
        puppet.run(1s);
    }
    // Each costs three floods. The 48 nodes' contacts must leave most of the channel free.
    const int contacts = puppet.challenges / handshake_tries;
    EXPECT_GT(contacts, 20);
    EXPECT_LT(48 * contacts * 3 * 48 * hello_airtime, 0.2 * 1h);
}

TEST(Security, StationsThatNeverJoinCostLittleTimeAtFullPower) {
    World world(square, "", 1);
    ASSERT_TRUE(world.observer.settle(20s));
    for (Station station = 100; station < 3700; ++station) {
        world.simulation.hear(0, station);
        world.run(1s);
    }
    EXPECT_LT(world.observer.outcome().steady->most_discovery_share, 0.07);
    EXPECT_EQ(world.observer.outcome().plans, 0U);
}

TEST(Limits, AFullClusterIsNotJoined) {
    Puppet puppet;
    puppet.manner.set_members(max_members);
    for (int i = 0; i < 5; ++i) puppet.join();
    EXPECT_EQ(puppet.node.status().members, 1U);
    EXPECT_GT(drops(puppet.node, Drop::cluster_full), 0U);
    EXPECT_NE(puppet.log.find("at most 1024 nodes"), std::string::npos);
}

}  // namespace
}  // namespace mlstc::test
