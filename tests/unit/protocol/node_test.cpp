// Whole clusters, at rest and under random faults.
#include <gtest/gtest.h>

#include "sim/fault_judge.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

// These serve the tests in every folder below this one.
const auto by_index = [](const auto& info) { return std::to_string(info.index); };
INSTANTIATE_TEST_SUITE_P(Protocol, OnEachKindOfLink, testing::ValuesIn(link_kinds), by_index);
INSTANTIATE_TEST_SUITE_P(Protocol, Measured, testing::ValuesIn(link_kinds), by_index);

TEST_P(OnEachKindOfLink, AStillNetworkIsCalmAndCheap) {
    const auto outcome =
        still_network(std::string(GetParam()) + "loss 10%", Shape::even, 12, 1h, 1);
    EXPECT_EQ(outcome.plans + outcome.leader_changes + outcome.fallbacks, 0U);
    EXPECT_LT(outcome.steady->mean_bytes_per_second, flooded() ? 50 : 25);
    EXPECT_LE(outcome.steady->most_discovery_share, 0.005);
    EXPECT_GT(outcome.steady->most_discovery_share, 0);
}

TEST(FaultSchedules, KeepThePromisesAndBreakThemWithoutRollback) {
    int broken_without_rollback = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const FaultSchedule schedule(seed);
        if (schedule.places.size() > 10) continue;
        EXPECT_EQ(judge(schedule).broken, "") << "seed " << seed;
        broken_without_rollback += judge(schedule, "rollback off").broken.empty() ? 0 : 1;
    }
    EXPECT_GT(broken_without_rollback, 0);
}

TEST(FaultSchedules, LeaveThePowerUpWithoutRecovery) {
    int stayed_up = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        const FaultSchedule schedule(seed);
        if (schedule.places.size() > 10) continue;
        stayed_up += judge(schedule, "recovery off").broken.starts_with("an hour after") ? 1 : 0;
    }
    EXPECT_GT(stayed_up, 0);
}

}  // namespace
}  // namespace mlstc::test
