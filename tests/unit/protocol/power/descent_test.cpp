#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

constexpr const char* hellos = "noise 0\npositions off\nrouting hellos\n";

void drop_hellos(sim::Setup& setup) {
    for (auto& site : setup.sites) site.config.drops_hellos = true;
}

/// How many seconds the node spends at each power.
std::map<int, int> seconds_at(World& world, Index node, Duration length) {
    std::map<int, int> seconds;
    for (; length > 0s; length -= 1s) {
        world.run(1s);
        ++seconds[world.power(node)];
    }
    return seconds;
}

TEST(Descent, PausesAtEachPowerAtWhichALinkLosesHellosButNoData) {
    World world(row, hellos, 1);
    auto seconds = seconds_at(world, 0, 4min);
    const int barely = power_for(path_loss(90));
    for (const int power : {barely, barely - 1, barely - 2}) EXPECT_GE(seconds[power], 15) << power;
    EXPECT_EQ(seconds[full_power - 1], 0) << "no link is near its end there";
    EXPECT_EQ(world.power(0), measured_power(30));
}

TEST(Descent, IsImmediateIfNoLinkIsLost) {
    World world({{0, 0, 0}, {30, 0, 0}}, hellos, 1, drop_hellos);
    world.run(15s);
    EXPECT_EQ(world.power(0), measured_power(30));
}

TEST(Descent, WhereHellosAreDroppedWaitsOnceAndSparesTheLinksThatStay) {
    World world(six, hellos, 1, drop_hellos);
    world.run(30s);
    EXPECT_EQ(world.power(0), full_power);
    EXPECT_TRUE(need_of(world.status(0), "lowering"));
    const Node& node = *world.simulation.node(0);
    EXPECT_EQ(node.links_to_leave(), (std::vector<Station>{3, 4, 5}));
    EXPECT_EQ(seconds_at(world, 0, 40s).size(), 2U);
    EXPECT_EQ(world.power(0), measured_power(35));
    EXPECT_EQ(node.links_to_leave().size(), 3U);

    world.now("crash n2");
    world.run(20s);
    EXPECT_EQ(world.status(0).members, 5U);
    EXPECT_EQ(std::ranges::count(node.links_to_leave(), 3), 0) << "it is the way round";
}

TEST(Descent, WaitsLongerForRarerOriginatorMessages) {  // Gluon
    World world(six, hellos, 1, [](sim::Setup& setup) {
        drop_hellos(setup);
        for (auto& site : setup.sites) site.config.originator_interval = 5s;
    });
    world.run(100s);
    EXPECT_EQ(world.power(0), full_power);
    world.run(30s);
    EXPECT_EQ(world.power(0), measured_power(35));
}

TEST(Descent, GoesStepByStepIfTheHellosTurnOutNotToBeDropped) {
    World world(six, hellos, 1, drop_hellos);
    world.run(30s);
    Config config = world.simulation.node(0)->config();
    config.drops_hellos = false;
    world.simulation.node(0)->configure({}, config);
    EXPECT_GE(seconds_at(world, 0, 5min).size(), 8U);
    EXPECT_EQ(world.power(0), measured_power(35));
}

TEST(Descent, DoesNotStartAgainAfterARollout) {
    World world(six, hellos, 1, drop_hellos);
    world.run(2min);
    world.now("pause n1");
    world.run(4s);
    EXPECT_EQ(world.power(0), full_power);
    world.now("resume n1");
    world.run(10s);
    EXPECT_EQ(world.power(0), measured_power(35));
}

}  // namespace
}  // namespace mlstc::test
