#include "protocol/leader/planning.hpp"

#include <gtest/gtest.h>

namespace mlstc::test {
namespace {

using namespace protocol;

/// A member in a crowd, whose list is cut short and so rules out no link.
PlanRequest::Member member(Handle node, double x, const std::vector<Handle>& heard) {
    Card card{"n" + std::to_string(node)};
    card.limits = {Dbm{0}, Dbm{20}};
    card.position = radio::Position{.x = x};
    card.horizon = 0;
    for (const Handle other : heard) card.heard.push_back({other});
    return {node, card};
}

TEST(Planning, ALinkThatOneRadioDidNotHearIsNotPlannedAgainThoughTheOtherListsIt) {
    PlanRequest request{.leader = 1};
    request.members = {member(1, 0, {3}), member(2, 90, {1, 3}), member(3, 100, {1, 2})};
    EXPECT_EQ(compute_plan(request).plan.value().backbone_of(1), std::vector<Handle>{2});

    request.members[0].card.floors = {{2, Dbm{21}}};
    EXPECT_EQ(compute_plan(request).plan.value().backbone_of(1), std::vector<Handle>{3});
}

}  // namespace
}  // namespace mlstc::test
