#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST_P(Measured, ADriverThatIgnoresRequestsIsPlannedAsFixed) {
    World world(row, std::string(GetParam()) + "noise 2\ndriver n2 ignores", 1);
    world.run(2min);
    EXPECT_TRUE(world.observer.settled());
    EXPECT_EQ(world.status(1).planned_power->value, full_power);
    EXPECT_EQ(world.status(1).driver, "ignores");
    EXPECT_NE(world.status(1).reason.find("planned as fixed"), std::string::npos);
    EXPECT_EQ(world.status(3).driver, "obeys");
    EXPECT_LT(world.power(3), modelled_power(30));
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST_P(Measured, ADriverThatOvershootsEndsWithHalfItsMargin) {
    // At 30 m the cliff breaks the link. At 10 m, with more to spare, it only weakens it.
    for (const double gap : {30, 10}) {
        World world({{0, 0, 0}, {gap, 0, 0}}, with("driver n2 overshoots"), 1);
        world.run(10min);
        EXPECT_TRUE(world.observer.settled());
        const double margin = world.simulation.steady_powers()[1]->value -
                              world.simulation.air().loss(1, 0) - sensitivity;
        EXPECT_GE(margin, measured_margin / 2) << gap;
        if (gap == 10) {
            EXPECT_EQ(world.status(1).driver, "overshoots");
        }
        EXPECT_LE(world.observer.outcome().longest_split, 30s);
        const auto plans = world.observer.outcome().plans;
        world.run(3h);
        EXPECT_LE(world.observer.outcome().plans, plans + 1) << gap;
    }
}

TEST(DriverCheck, HardwareWithALowerMaximumIsNotCalledDisobedient) {
    int blamed = 0;
    for (unsigned seed = 0; seed < 100; ++seed) blamed += int{driver_trial(seed, true).blamed};
    EXPECT_EQ(blamed, 0);
}

TEST(DriverCheck, SuchHardwareIsStillFoundOutIfItDisobeys) {
    int blamed = 0;
    for (unsigned seed = 0; seed < 100; ++seed) {
        const auto trial = driver_trial(seed, false);
        // One that is never asked for less than it gives has nothing to disobey.
        EXPECT_TRUE(trial.blamed || !trial.lowered) << seed;
        blamed += int{trial.blamed};
    }
    EXPECT_GE(blamed, 97);
}

TEST(DriverCheck, ATestIsRepeatedIfTheNeighboursDisagree) {
    // With these seeds, noise misleads one of the two.
    for (const unsigned seed : {375, 663, 975}) {
        World world({{0, 0, 0}, {25, 0, 0}, {50, 0, 0}},
                    "link flooded\npeering on\nnoise 2\ndriver n2 ignores", seed);
        world.run(90s);
        EXPECT_EQ(world.status(1).driver, "ignores") << seed;
    }
}

}  // namespace
}  // namespace mlstc::test
