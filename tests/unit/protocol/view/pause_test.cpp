// The operator's latest pause or resume holds, wherever it was given.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

void expect_all(World& world, bool paused, const std::string& steps) {
    for (Index u = 0; u < world.simulation.size(); ++u)
        EXPECT_EQ(world.status(u).paused, paused) << "n" << u + 1 << " after\n" << steps;
}

TEST_P(OnEachKindOfLink, APauseHoldsThroughAPowerCut) {
    World world(row, std::string(GetParam()) + "at 30s pause n2\nat 60s crash all", 1);
    world.run(2min);
    world.now("start all");
    world.run(1min);
    expect_all(world, true, "a power cut");
    EXPECT_EQ(world.power(0), full_power);
}

TEST(Pause, ANodeThatWasOffDoesNotBringBackAnOldPause) {
    World world(row, "at 30s pause n4\nat 40s crash n4\nat 90s resume n1\nat 200s start n4", 1);
    world.run(5min);
    expect_all(world, false, "a resume");
}

TEST(Pause, AStoredCountThatCannotRiseDoesNotPauseForEver) {
    protocol::Node node({"n1"}, {}, sim::seeded_entropy(1), {}, {});
    node.restore_order({0xFFFFFFFF});
    EXPECT_TRUE(node.status().paused);
    node.set_paused({}, false);
    EXPECT_EQ(node.advance({}).order.value().count, 2U);
}

TEST(Pause, TheLatestOrderHoldsThroughRestartsSplitsAndMergers) {
    for (unsigned seed = 0; seed < 60; ++seed) {
        Random random(seed);
        std::string steps = std::string(link_kinds.at(seed % 4)) + "drift 0.01%\n";
        bool paused = false;
        std::uint64_t time = 20;
        for (int i = 0; i < 12; ++i) {
            const auto node = 1 + random.below(row.size());
            const auto kind = random.below(6);
            if (kind < 3) paused = random.chance(0.5);
            const std::string step =
                kind < 3    ? fmt::format("{} n{}", paused ? "pause" : "resume", node)
                : kind == 3 ? fmt::format("restart n{}", node)
                : kind == 4 ? fmt::format("wall w {0},-999 {0},999 99", 15 + 30 * (node % 3))
                            : "remove-wall w";
            steps += fmt::format("at {}s {}\n", time += 3 + random.below(40), step);
        }
        steps += fmt::format("at {}s remove-wall w\n", time + 1);
        World world(row, "wall w 0,99 1,99 1\n" + steps, seed);
        world.run(std::chrono::seconds(time) + 12min);
        expect_all(world, paused, steps);
    }
}

}  // namespace
}  // namespace mlstc::test
