// When a leader looks for a saving. The fault campaign finds a late look only in rare schedules.
#include <gtest/gtest.h>

#include <cmath>

#include "protocol/leader/leader.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;
using Goal = PlanRequest::Goal;

/// The leader of a cluster of one. The test stands in for its planner.
class GainSchedule : public testing::Test {
protected:
    GainSchedule() {
        card_.complete = true;
        publish(card_part, encode(card_));
        publish(presence_part, encode(Presence{}));
    }

    /// Runs until the leader asks for a plan with this goal, and returns the whole minutes taken.
    std::optional<int> minutes_until(Goal goal) {
        for (const Time start = now_; now_ < start + 3h; now_ += 1s) {
            Clock clock(now_);
            const auto request = leader_.advance(clock, out_, view_.refresh(clock), true, {});
            if (!request) continue;
            serial_ = request->serial;
            if (request->goal == goal) return (now_ - start) / 1min;
            leader_.finish(clock, {serial_});
        }
        return std::nullopt;
    }

    void answer_with_a_plan(bool for_gain, std::optional<Dbm> spread_power = std::nullopt) {
        ClusterPlan plan{.assignments = {{self}}, .spread_power = spread_power};
        Clock clock(now_);
        const ClusterPlan* offered = leader_.finish(clock, {serial_, plan, for_gain});
        ASSERT_NE(offered, nullptr);
        publish(presence_part, encode(Presence{.plan = offered->version}));
    }

    void make_the_first_plan() {
        ASSERT_EQ(minutes_until(Goal::replace), 0);
        answer_with_a_plan(false);
    }

    /// A change that needs no new plan, but may allow a better one.
    void change_the_card() {
        card_.heard.push_back({static_cast<Handle>(self + 1 + card_.heard.size())});
        publish(card_part, encode(card_));
    }

private:
    static constexpr Handle self = 1;

    void publish(std::uint32_t part, const std::string& body) {
        Clock clock(now_);
        view_.publish(clock, part, body);
    }

    Time now_{24h};
    Card card_{"n1"};
    Config config_;
    View view_{self};
    Budget budget_{config_};
    Entropy entropy_ = [next = std::uint64_t{0}]() mutable { return next += 2; };
    Leader leader_{config_, view_, budget_, entropy_};
    Output out_;
    std::uint32_t serial_ = 0;
};

TEST_F(GainSchedule, ALeadersFirstPlanIsLookedAtAgainThoughNoCardChanges) {
    make_the_first_plan();
    EXPECT_EQ(minutes_until(Goal::improve), 15);
}

TEST_F(GainSchedule, ThatLookComesWithinTheHourEvenAfterTheLongestDamping) {
    const auto damping = flap_half_life * std::log2(max_flap_penalty / flap_reuse_penalty);
    make_the_first_plan();
    const std::chrono::minutes wait(minutes_until(Goal::improve).value_or(60));
    EXPECT_LT(damping + wait + plan_proven_time, 1h);
}

TEST_F(GainSchedule, APlanThatWasOnlyAGainStandsForAnHour) {
    make_the_first_plan();
    ASSERT_TRUE(minutes_until(Goal::improve));
    answer_with_a_plan(true);
    change_the_card();
    EXPECT_EQ(minutes_until(Goal::improve), 60);
}

TEST_F(GainSchedule, APlanThatSpreadsARaisedNodesLoadIsLookedAtAgainSooner) {
    make_the_first_plan();
    ASSERT_TRUE(minutes_until(Goal::improve));
    answer_with_a_plan(true, Dbm{10});
    change_the_card();
    EXPECT_EQ(minutes_until(Goal::improve), 15);
}

}  // namespace
}  // namespace mlstc::test
