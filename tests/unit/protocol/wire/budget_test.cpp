// Control traffic on a shared channel: 1 Mb/s for multicast, and 12 for unicast.
#include "protocol/wire/budget.hpp"

#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"
#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

TEST(Budget, FortyEightNodesSettleInAMinuteOnUnderAThirdOfTheChannel) {
    Random random(1);
    for (const auto& places : {fixture_places("wifi/cold-start-48"), scattered(random, 48)}) {
        for (const char* radios : {"", "peering on\nnoise 2"}) {
            // For some minutes, cards still correct their first, noisy readings. How many do is a
            // matter of chance, so the median of three runs counts.
            const bool noisy = *radios != 0;
            std::vector<double> bytes_per_second;
            for (int seed = 1; seed <= (noisy ? 3 : 1); ++seed) {
                World world(places, radios, seed, by_default_algorithm);
                world.run(10min);
                const auto outcome = world.observer.outcome();
                EXPECT_LE(outcome.settled_since.value(), 60s) << radios;
                EXPECT_LE(outcome.peak_total_share, 0.3) << radios;
                const auto& steady = *outcome.steady;
                bytes_per_second.push_back(noisy ? steady.mean_bytes_per_second
                                                 : steady.most_bytes_per_second);
            }
            std::ranges::sort(bytes_per_second);
            EXPECT_LT(bytes_per_second[bytes_per_second.size() / 2], 25) << radios;
        }
    }
}

TEST(Budget, OverloadDoesNotReadAsFailedLinks) {
    for (const char* overload : {"busy 97%", "cpu all 60ms"}) {
        Random random(1);
        World world(make_places(Shape::even, 24, random), "", 1);
        ASSERT_TRUE(world.observer.settle(1min));
        world.now(overload);
        world.run(5min);
        const auto outcome = world.observer.outcome();
        EXPECT_EQ(outcome.plans + outcome.leader_changes + outcome.fallbacks, 0U) << overload;
    }
}

TEST(Budget, ChecksThatTakeMoreThanTheShareDoNotStarveGossip) {
    const protocol::Config config;
    protocol::Budget budget(config);
    budget.set_crowd({200, 250});
    const protocol::Time start{1h};
    protocol::Time allowed_at = start;
    int turns = 0;
    for (protocol::Time now = start; now < start + 1min; now += 100ms) {
        if (protocol::Clock clock(now); budget.allows(clock)) {
            allowed_at = now;
            ++turns;
        }
        ASSERT_LE(now - allowed_at, protocol::max_budget_debt);
        budget.charge(now, protocol::small_datagram_bytes, false);
    }
    EXPECT_LE(turns, 20);
}

TEST(Budget, ANodeSlowsDownWhileDatagramsGoMissingAndThenRecovers) {
    World world(row, "at 30s loss 60%\nat 5m loss 0", 1);
    double slowest = 1;
    while (world.simulation.now() < 5min) {
        world.run(1s);
        slowest = std::max(slowest, world.status(1).slowdown);
    }
    EXPECT_GT(slowest, 1.5);
    EXPECT_LE(slowest, 4);
    world.run(3min);
    EXPECT_EQ(world.status(1).slowdown, 1);
}

}  // namespace
}  // namespace mlstc::test
