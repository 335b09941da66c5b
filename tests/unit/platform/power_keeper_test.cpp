// Drivers as their source and their bug reports describe them. Those that only the neighbours'
// signal can show up are in protocol/power/driver_check_test.cpp.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "platform/power_keeper.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;
using Scope = Nl80211::Scope;

constexpr int automatic = 99;

class Driver : public testing::Test {
protected:
    int real() const { return std::min(std::min(setting, regulator) - antenna_gain, hardware); }

    RadioState seconds(int count = 1) {
        RadioState state;
        for (int i = 0; i < count; ++i) {
            now += 1s;
            state = {};
            state.limits = {{0}, {regulator}};
            state.power = reads(real());
            keeper->review(state, now);
        }
        return state;
    }
    RadioState want(int dbm) {
        keeper->want({{dbm}, false, max_given}, now);
        return seconds();
    }
    RadioState want_safe() {
        keeper->want({*seconds().found_power, true, false}, now);
        return seconds();
    }

    void set(Scope scope, std::optional<Dbm> power) {
        if (refuses) throw Error("refused");
        ASSERT_TRUE(record) << "the record comes first";
        ++requests;
        if (skips_zero && power == Dbm{0}) return;
        const int value = power ? power->value : automatic;
        if (scope == Scope::interface && defers_interface_requests) {
            deferred = value;
            return;
        }
        setting = value;
        deferred.reset();
        loudest = std::max(loudest, real());
    }
    /// As after a SIGKILL.
    void restart() {
        if (record && !record->outdated_by(reads(real()))) set(record->scope, record->power);
        record.reset();
        keeper.emplace(driver);
    }

    int setting = automatic;
    int regulator = 20;
    int hardware = 30;
    int antenna_gain = 0;
    bool refuses = false;
    bool skips_zero = false;
    bool defers_interface_requests = false;
    std::optional<int> deferred;
    std::function<std::optional<Dbm>(int)> reads = [](int dbm) { return Dbm{dbm}; };

    bool max_given = false;
    int requests = 0;
    int loudest = 0;
    int writes = 0;
    std::optional<RestoreRecord> record;
    protocol::Time now;
    PowerKeeper::Driver driver{[this](Scope scope, auto power) { set(scope, power); },
                               [this] { return reads(real()); },
                               [this](const RestoreRecord& fresh) {
                                   ++writes;
                                   record = fresh;
                               }};
    std::optional<PowerKeeper> keeper{driver};
};

class DriverUnderMaxPower : public Driver {
protected:
    DriverUnderMaxPower() { max_given = true; }
};

TEST_F(Driver, ThatIsHonestIsLeftInPeace) {
    want(7);
    const int before = requests;
    for (int i = 0; i < 200; ++i) EXPECT_FALSE(seconds().in_doubt);
    EXPECT_EQ(real(), 7);
    EXPECT_EQ(requests, before);
}

TEST_F(Driver, WhoseMeshIsDownIsStillRaisedForItsOtherInterfaces) {
    setting = 17;
    want(7);
    keeper->suspend();
    keeper->want({{3}}, now);
    EXPECT_EQ(real(), 7);
    keeper->want({{17}, true}, now);
    EXPECT_EQ(real(), 17);
    EXPECT_EQ(seconds(3).found_power, Dbm{17});
    want(7);
    EXPECT_EQ(real(), 7);
}

TEST_F(Driver, AtSafePowerIsNeverTouched) {
    regulator = 30;
    setting = 26;
    EXPECT_EQ(want_safe().found_power, Dbm{26});
    seconds(200);
    EXPECT_EQ(requests, 0);
    EXPECT_FALSE(record);
}

TEST_F(Driver, NeverPassesThePowerAtWhichItWasFoundEvenAcrossCrashes) {
    setting = 12;
    for (int run = 0; run < 3; ++run) {
        EXPECT_EQ(want_safe().found_power, Dbm{12});
        want(20);
        EXPECT_EQ(real(), 12);
        want(5);
        EXPECT_EQ(real(), 5);
        restart();
    }
    EXPECT_EQ(loudest, 12);
}

TEST_F(Driver, ThatSomethingElseSetsHasANewSafePowerAndThePlanGoesOn) {
    want(7);
    for (const int dbm : {12, 18}) {
        setting = dbm;
        EXPECT_TRUE(seconds().in_doubt);
        EXPECT_EQ(seconds().found_power, Dbm{dbm});
        EXPECT_EQ(real(), 7);
        EXPECT_EQ(record->power, Dbm{dbm});
    }
    setting = 4;
    EXPECT_EQ(seconds(2).found_power, Dbm{4});
    EXPECT_EQ(real(), 4);
}

TEST_F(Driver, ThatIsSetJustBeforeABurstKeepsTheNewSafePower) {
    want(7);
    setting = 12;
    loudest = 0;
    keeper->want({{20}, true, false}, now);
    EXPECT_EQ(seconds(2).found_power, Dbm{12});
    EXPECT_EQ(real(), 12);
    EXPECT_LE(loudest, 12);
}

TEST_F(Driver, ThatIsSetWhileTheDaemonIsDeadKeepsThatPower) {
    want(7);
    setting = 12;
    restart();
    EXPECT_EQ(want_safe().found_power, Dbm{12});
}

TEST_F(Driver, ThatReadsAnotherChannelDuringAScanKeepsItsSafePower) {
    want(15);
    hardware = 10;
    seconds();
    hardware = 30;
    EXPECT_EQ(seconds(2).found_power, Dbm{20});
}

TEST_F(Driver, HasItsRecordWrittenOnceForAnyNumberOfBursts) {
    want(7);
    want_safe();
    const int before = writes;
    for (int i = 0; i < 10; ++i) {
        want(7);
        want_safe();
    }
    EXPECT_EQ(writes, before);
}

TEST_F(Driver, WhoseReadBackIsNonsenseReturnsToAutomaticPower) {
    using Reads = decltype(reads);
    for (const Reads& lie : std::vector<Reads>{
             [&](int dbm) { return Dbm{setting == automatic ? 31 : dbm}; },  // brcmfmac
             [](int) { return Dbm{31}; }, [](int) { return Dbm{12}; },
             [](int) { return Dbm{-100}; }, [](int) { return std::nullopt; }}) {
        reads = lie;
        for (const int first : {5, 11}) {
            want_safe();
            EXPECT_EQ(real(), 20);
            want(first);
            EXPECT_EQ(seconds(4).found_power, Dbm{20});
            EXPECT_EQ(real(), first);
            EXPECT_EQ(want_safe().trouble, "");
            EXPECT_EQ(setting, automatic);
            want(5);
            restart();
            EXPECT_EQ(setting, automatic);
        }
    }
}

TEST_F(Driver, WhoseReadBackIsTooLowToTestIsPlannedAsFixed) {
    reads = [](int) { return Dbm{3}; };
    EXPECT_TRUE(want_safe().uncontrolled);
    EXPECT_EQ(requests, 0);
}

TEST_F(Driver, WhoseReadBackLagsKeepsTheOperatorsPower) {
    setting = 12;
    int shown = 12;
    reads = [&](int) { return Dbm{shown}; };
    seconds();
    for (const int dbm : {11, 5, 12, 5}) {
        want(dbm);
        for (int i = 0; i < 5; ++i) {
            shown = real();
            EXPECT_EQ(seconds().found_power, Dbm{12});
        }
        EXPECT_EQ(real(), dbm);
    }
    EXPECT_EQ(loudest, 12);
}

TEST_F(Driver, ThatTakesOffTheAntennasGainDoesNotSinkAtEachRestart) {  // ath9k
    antenna_gain = 3;
    for (const int original : {automatic, 15}) {
        setting = original;
        const int found = real();
        for (int run = 0; run < 3; ++run) {
            want(7);
            EXPECT_EQ(real(), 7);
            want_safe();
            EXPECT_EQ(real(), found);
            want(7);
            restart();
            EXPECT_EQ(setting, original);
        }
    }
}

TEST_F(Driver, ThatSkipsZeroEndsAtOne) {  // ath11k and ath12k
    skips_zero = true;
    want(0);
    EXPECT_EQ(seconds(10).found_power, Dbm{20});
    EXPECT_EQ(real(), 1);
}

TEST_F(Driver, ThatDefersInterfaceRequestsGetsThemForTheWholeRadio) {  // ath9k from Linux 6.12
    defers_interface_requests = true;
    setting = 15;
    keeper->choose_scope(Scope::interface, true);
    want(7);
    EXPECT_EQ(seconds(4).found_power, Dbm{15});
    EXPECT_EQ(real(), 7);
    EXPECT_FALSE(deferred) << "the next scan would apply it";
    restart();
    EXPECT_EQ(setting, 15);
}

TEST_F(Driver, ThatDefersInterfaceRequestsIsLeftAsFoundIfTheScopeIsFixed) {
    defers_interface_requests = true;
    setting = 15;
    keeper->choose_scope(Scope::interface, false);
    want(7);
    const RadioState state = seconds(4);
    EXPECT_TRUE(state.uncontrolled);
    EXPECT_NE(state.trouble.find("--power-scope wiphy"), std::string::npos);
    EXPECT_EQ(deferred, 15);
}

TEST_F(Driver, UnderALowerLegalLimitKeepsItsSafePowerForLater) {
    regulator = 30;
    setting = 26;
    want(22);
    regulator = 20;
    EXPECT_EQ(seconds(3).found_power, Dbm{20});
    regulator = 30;
    EXPECT_EQ(seconds(3).found_power, Dbm{26});
    EXPECT_EQ(real(), 22);
}

TEST_F(DriverUnderMaxPower, WhoseReadBackIsStuckOrWrongOrAbsentKeepsItsFullRange) {
    using Reads = decltype(reads);
    for (const Reads& lie : std::vector<Reads>{
             [](int) { return Dbm{12}; }, [](int) { return Dbm{31}; }, [](int) { return Dbm{3}; },
             [](int dbm) { return Dbm{dbm - 3}; }, [](int) { return std::nullopt; }}) {
        reads = lie;
        want(20);
        seconds(4);
        for (const int dbm : {20, 12, 5, 20, 9}) {
            const RadioState state = want(dbm);
            EXPECT_EQ(real(), dbm);
            EXPECT_EQ(state.limits.max.value, 20);
            EXPECT_EQ(state.trouble, "");
        }
        restart();
        EXPECT_EQ(setting, automatic);
    }
}

TEST_F(DriverUnderMaxPower, WhoseReadBackCannotShowAResetIsSetAgainBlind) {
    reads = [](int) { return Dbm{12}; };
    want(20);
    seconds(4);
    setting = 3;
    seconds(61);
    EXPECT_EQ(real(), 20);
}

TEST_F(DriverUnderMaxPower, WhoseHardwareStopsShortIsPlannedUpToThat) {
    hardware = 17;
    want(20);
    EXPECT_EQ(want(5).limits.max.value, 17);
    hardware = 30;
    const Dbm safe = want(17).limits.max;
    EXPECT_EQ(loudest, 20) << "safe power must not rest on a read-back";
    EXPECT_EQ(safe.value, 20);
    want(safe.value);
    EXPECT_EQ(real(), 20);
}

TEST_F(DriverUnderMaxPower, ThatIsResetIsPutBackButNotFoughtForEver) {
    want(5);
    setting = 20;
    EXPECT_TRUE(seconds(2).in_doubt);
    EXPECT_EQ(real(), 5);
    RadioState state;
    requests = 0;
    for (int i = 0; i < 600; ++i) {
        setting = 15;
        state = seconds();
    }
    EXPECT_LE(requests, 12);
    EXPECT_TRUE(state.uncontrolled);
    EXPECT_NE(state.trouble, "");
    EXPECT_FALSE(seconds(800).uncontrolled);
    EXPECT_EQ(real(), 5);
}

TEST_F(Driver, ThatRefusesIsAskedAgainAndMeanwhilePlannedAsFixed) {
    refuses = true;
    EXPECT_EQ(want(5).trouble, "refused");
    EXPECT_TRUE(seconds(6).uncontrolled);
    refuses = false;
    EXPECT_FALSE(seconds().uncontrolled);
    EXPECT_EQ(real(), 5);
}

TEST_F(DriverUnderMaxPower, ThatWasAwayOrUnderAnotherLimitIsSetAgain) {
    want(15);
    keeper->suspend();
    keeper->want({{16}, false, true}, now);
    EXPECT_EQ(real(), 15);
    seconds();
    EXPECT_EQ(real(), 16);
    regulator = 10;
    seconds();
    regulator = 20;
    EXPECT_EQ(seconds().limits.max.value, 20);
    EXPECT_EQ(real(), 16);
}

}  // namespace
}  // namespace mlstc::platform
