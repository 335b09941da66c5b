#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

constexpr const char* hwmp = "link flooded\nnoise 0\npositions off\nrouting hwmp\n";

void by_airtime(sim::Setup& setup) {
    for (auto& site : setup.sites) site.config.planner.algorithm = topology::Algorithm::romst_air;
}

/// No node hears one that is louder than itself, unless it reaches that one.
void expect_two_way(const World& world) {
    for (Index u = 0; u < world.simulation.size(); ++u) {
        for (Index v = 0; v < world.simulation.size(); ++v) {
            if (world.power(u) <= world.power(v)) continue;
            // Radios report the signal in whole dB.
            const double loss = world.simulation.air().loss(u, v);
            EXPECT_TRUE(world.power(u) - loss < sensitivity ||
                        world.power(v) - std::round(loss) >= sensitivity)
                << u << " at " << world.power(u) << " (" << world.status(u).reason << ") to " << v
                << " at " << world.power(v) << " over " << loss;
        }
    }
}

TEST(TwoWayLevels, EvenlySpacedNodesShareOnePowerAndStillSave) {
    World world({six.begin(), six.begin() + 3}, hwmp, 1, by_airtime);
    world.run(3min);
    for (Index u = 0; u < 3; ++u) EXPECT_EQ(world.power(u), world.power(0));
    EXPECT_LE(world.power(0), 14);
    EXPECT_GE(world.power(0), power_for(path_loss(70))) << "the link that skips a relay works";
}

TEST(TwoWayLevels, ALongMeshGivesUpItsSavingRatherThanLosePackets) {
    World world(six, hwmp, 1, by_airtime);
    world.run(3min);
    // Two pairs are 140 m apart, and hear each other at any power that joins the line well.
    for (Index u = 0; u < six.size(); ++u)
        EXPECT_GE(world.power(u) - std::round(path_loss(140)), sensitivity);
}

TEST(TwoWayLevels, RandomLayoutsGetNoOneWayLink) {
    for (unsigned seed = 0; seed < 8; ++seed) {
        Random random(seed);
        World world(make_places(static_cast<Shape>(seed % 4), 12, random), hwmp, seed, by_airtime);
        world.run(7min);
        SCOPED_TRACE(seed);
        EXPECT_EQ(world.observer.outcome().time_split, 0s);
        expect_two_way(world);
    }
}

TEST(TwoWayLevels, UnderANamedAlgorithmEachNodeAnswersTheLouderByItself) {
    World world({{0, 0, 0}, {10, 0, 0}, {60, 0, 0}}, std::string(hwmp) + "algorithm mst", 1);
    world.run(6min);
    EXPECT_EQ(world.status(0).planned_power->value, measured_power(10));
    ASSERT_TRUE(need_of(world.status(0), "one_way_link"));
    expect_two_way(world);
}

TEST(TwoWayLevels, TheCapacityThatIsAskedForIsKept) {
    World world(six, hwmp, 1, [](sim::Setup& setup) {
        by_airtime(setup);
        for (auto& site : setup.sites) site.config.planner.min_capacity = 0.9;
    });
    world.run(1min);
    EXPECT_GE(world.status(0).air->shares.capacity, 0.9);
}

}  // namespace
}  // namespace mlstc::test
