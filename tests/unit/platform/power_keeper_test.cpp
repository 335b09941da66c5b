// Drivers as their bug reports describe them. Those that only the neighbours' signal can show up
// are in protocol/power/needs_test.cpp.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "platform/power_keeper.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;

class Driver : public testing::Test {
protected:
    RadioState second() {
        now += 1s;
        RadioState state;
        state.limits = {{0}, {regulator}};
        state.power = reads(real);
        keeper.review(state, now);
        return state;
    }

    RadioState want(int dbm) {
        keeper.want({dbm}, now);
        return second();
    }

    int real = 20;
    int regulator = 20;
    int hardware = 30;
    int requests = 0;
    bool refuses = false;
    std::function<std::optional<Dbm>(int)> reads = [](int dbm) { return Dbm{dbm}; };
    protocol::Time now;
    PowerKeeper keeper{{[this](Dbm power) {
                            if (refuses) throw Error("refused");
                            ++requests;
                            real = std::min({power.value, regulator, hardware});
                        },
                        [this] { return reads(real); }}};
};

TEST_F(Driver, ThatIsHonestIsAskedOnce) {
    want(7);
    for (int i = 0; i < 200; ++i) EXPECT_FALSE(second().in_doubt);
    EXPECT_EQ(real, 7);
    EXPECT_EQ(requests, 1);
}

TEST_F(Driver, WhoseReadBackIsStuckOrWrongOrAbsentKeepsItsFullRange) {
    using Reads = decltype(reads);
    for (const Reads& lie : std::vector<Reads>{
             [](int) { return Dbm{12}; }, [](int) { return Dbm{31}; },
             [](int dbm) { return Dbm{dbm - 3}; }, [](int) { return std::nullopt; }}) {
        reads = lie;
        for (const int dbm : {20, 12, 5, 20}) {
            const RadioState state = want(dbm);
            EXPECT_EQ(real, dbm);
            EXPECT_EQ(state.limits.max.value, 20);
            EXPECT_EQ(state.trouble, "");
        }
        // Nor can it show a reset, which a blind repeat mends.
        const auto shown = reads(real);
        reads = [shown](int) { return shown; };
        real = 3;
        for (int i = 0; i < 61; ++i) second();
        EXPECT_EQ(real, 20);
        keeper.suspend();
        regulator = 21;
        second();
        regulator = 20;
    }
}

TEST_F(Driver, WhoseHardwareStopsShortIsPlannedUpToThat) {
    hardware = 17;
    want(20);
    EXPECT_EQ(want(5).limits.max.value, 17);
    hardware = 30;
    want(17);
    EXPECT_EQ(real, 20) << "safe power must not rest on a read-back";
    EXPECT_EQ(second().limits.max.value, 20);
}

TEST_F(Driver, ThatIsResetIsPutBackButNotFoughtForEver) {
    want(5);
    real = 20;
    EXPECT_TRUE(second().in_doubt);
    EXPECT_EQ(real, 5);
    RadioState state;
    for (int i = 0; i < 600; ++i) {
        real = 15;
        state = second();
    }
    EXPECT_LE(requests, 12);
    EXPECT_TRUE(state.uncontrolled);
    EXPECT_NE(state.trouble, "");
    for (int i = 0; i < 800; ++i) state = second();
    EXPECT_EQ(real, 5);
    EXPECT_FALSE(state.uncontrolled);
}

TEST_F(Driver, ThatRefusesIsAskedAgainAndMeanwhilePlannedAsFixed) {
    refuses = true;
    EXPECT_EQ(want(5).trouble, "refused");
    for (int i = 0; i < 5; ++i) second();
    EXPECT_TRUE(second().uncontrolled);
    refuses = false;
    EXPECT_FALSE(second().uncontrolled);
    EXPECT_EQ(real, 5);
}

TEST_F(Driver, ThatWasAwayOrUnderAnotherLimitIsSetAgain) {
    want(15);
    keeper.suspend();
    keeper.want({16}, now);
    EXPECT_EQ(real, 15);
    second();
    EXPECT_EQ(real, 16);
    real = regulator = 10;
    second();
    regulator = 20;
    EXPECT_EQ(second().limits.max.value, 20);
    EXPECT_EQ(real, 16);
}

}  // namespace
}  // namespace mlstc::platform
