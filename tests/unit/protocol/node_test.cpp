// Whole clusters, at rest and under random faults.
#include <gtest/gtest.h>

#include "sim/fault_schedule.hpp"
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
    EXPECT_LE(outcome.steady->mean_bytes_per_second, 50);
    EXPECT_LE(outcome.steady->most_discovery_share, 0.005);
    EXPECT_GT(outcome.steady->most_discovery_share, 0);
}

TEST(FaultSchedules, ThatOnceFoundAFault) {
    // A link that was spare before it formed; a one-way link that every plan took again;
    // cards that changed with each plan, and so called for the next; a cut that probes hid.
    for (const unsigned seed : {297, 1397, 238, 5338})
        EXPECT_EQ(judge(FaultSchedule(seed)).broken, "") << seed;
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

}  // namespace
}  // namespace mlstc::test
