// Counters as drivers give them: whole, in part, wrapping, starting again, or wrong.
#include "protocol/traffic/traffic_meter.hpp"

#include <gtest/gtest.h>

namespace mlstc::protocol {
namespace {

using Direction = RadioCounters::Direction;

/// 500 packets of 1,250 bytes are 5 Mb/s.
constexpr Direction one_second{625'000, 500};
constexpr double gaps_us = 28 + 16 + 43;
constexpr double preamble_us = 36;

class Meter : public testing::Test {
protected:
    /// Reads what is sent to one station, a second after the last reading.
    Traffic read(const Direction& sent, std::optional<int> signal_dbm = -60) {
        meter.read(now += 1s, {{{7, sent, {}, signal_dbm}}});
        return meter.sent();
    }
    Traffic first_second(const Direction& sent, std::optional<int> signal_dbm = -60) {
        meter.read(now += 1s, {});
        read({});
        return read(sent, signal_dbm);
    }
    std::optional<double> busy_after(std::uint64_t channel_ms, std::uint64_t busy_ms) {
        meter.read(now += 1s, {{}, channel_ms, busy_ms});
        return meter.busy();
    }

    Config config;
    TrafficMeter meter{config};
    Time now;
};

TEST_F(Meter, BytesAndPacketsAloneGiveTheAirtimeAtTheSignalsRate) {
    const double fixed = 500 * (preamble_us + gaps_us) / 1e6;
    EXPECT_DOUBLE_EQ(first_second(one_second).mbps, 5);
    EXPECT_NEAR(meter.sent().airtime, fixed + 5.0 / 65, 1e-9);
    EXPECT_NEAR(first_second(one_second, -84).airtime, fixed + 5 / 19.5, 1e-9);
    // With no signal either, the link is taken to have just its margin: -79 dBm.
    EXPECT_NEAR(first_second(one_second, {}).airtime, fixed + 5.0 / 39, 1e-9);
    EXPECT_TRUE(meter.works(now));
    EXPECT_FALSE(meter.sources().rate || meter.sources().airtime || meter.sources().retries);
}

TEST_F(Meter, TheDriversRateRetriesAndAirtimeComeFirst) {
    const double at_10_mbps = 500 * (preamble_us + gaps_us) / 1e6 + 0.5;
    EXPECT_NEAR(first_second({625'000, 500, 0, 0, 10}).airtime, at_10_mbps, 1e-9);
    EXPECT_NEAR(first_second({625'000, 500, 250, 0, 10}).airtime, 1.5 * at_10_mbps, 1e-9);
    EXPECT_NEAR(first_second({625'000, 500, 0, 200'000, 10}).airtime, 0.2 + 500 * gaps_us / 1e6,
                1e-9);
}

TEST_F(Meter, TheChannelsBusyTimeBoundsAnAirtimeThatIsOnlyEstimated) {
    // With no data rate, ath10k charges each of these 3 Mb/s at 6 Mb/s and 100 microseconds.
    const auto airtime_if_busy_for = [&](std::uint64_t busy_ms) {
        TrafficMeter fresh(config);
        for (std::uint64_t second = 1; second <= 3; ++second) {
            const Direction sent{375'000 * second, 300 * second, 0, 530'000 * second};
            fresh.read(now += 1s, {{{7, sent}}, 1000 * second, busy_ms * second});
        }
        EXPECT_DOUBLE_EQ(fresh.links().at(7).sent.airtime, fresh.sent().airtime);
        return fresh.sent().airtime;
    };
    const double estimate = 0.53 + 300 * gaps_us / 1e6;
    EXPECT_NEAR(airtime_if_busy_for(70), 0.14, 0.003);
    EXPECT_NEAR(airtime_if_busy_for(600), estimate, 1e-9);
    EXPECT_NEAR(airtime_if_busy_for(10), estimate, 1e-9) << "no rate carries 3 Mb/s in that time";
}

TEST_F(Meter, OneCounterStandsInForAnotherThatReadsZero) {
    EXPECT_DOUBLE_EQ(first_second({0, 500}).mbps, 500 * 1200 * 8 / 1e6);
    const double airtime = meter.sent().airtime;
    EXPECT_DOUBLE_EQ(first_second({600'000, 0}).airtime, airtime);
}

TEST_F(Meter, CountersThatAllReadZeroDoNotWork) {
    EXPECT_EQ(first_second({}).airtime, 0);
    EXPECT_FALSE(meter.works(now));
}

TEST_F(Meter, AWrapAResetOrALeapKeepsTheLastRate) {
    constexpr std::uint64_t wrap = std::uint64_t{1} << 32U;
    for (const Direction& upset :
         {Direction{100, 1000}, {wrap, 3}, {0, 0}, {~std::uint64_t{0} / 2, 1500}}) {
        meter.read(now += 1s, {});
        read({wrap - 700'000, 500});
        EXPECT_DOUBLE_EQ(read({wrap - 75'000, 1000}).mbps, 5);
        EXPECT_DOUBLE_EQ(read(upset).mbps, 5);
        EXPECT_DOUBLE_EQ(read({upset.bytes + 125'000, upset.packets + 100}).mbps, 1);
    }
}

TEST_F(Meter, AWildRateRetryCountOrAirtimeIsPassedOver) {
    const double airtime = first_second(one_second).airtime;
    EXPECT_DOUBLE_EQ(first_second({625'000, 500, 1U << 31U, 1U << 31U, 0.1}).airtime, airtime);
}

TEST_F(Meter, ANewStationsEarlierTrafficIsNotCounted) {
    meter.read(now += 1s, {});
    EXPECT_EQ(read({1'000'000'000, 1'000'000}).mbps, 0);
}

TEST_F(Meter, BeaconsAreNoTraffic) {
    meter.read(now += 1s, {{{7}}});
    meter.read(now += 1s, {{{7, {}, {3000, 10, 0, 25'000, 1}}}});
    EXPECT_EQ(meter.received().airtime, 0);
}

TEST_F(Meter, ASlowDriversReadingsCoverTheirOwnTimeAndThenExpire) {
    read({});
    EXPECT_FALSE(meter.read(now + 100ms, {{{7, one_second}}}));
    EXPECT_EQ(meter.read(now += 5s, {{{7, one_second}}}), 5s);
    EXPECT_DOUBLE_EQ(meter.sent().mbps, 1);
    EXPECT_TRUE(meter.works(now + 20s));
    EXPECT_FALSE(meter.works(now + 1min));
}

TEST_F(Meter, TheBusyTimeCountsOnlyWhileItMovesWithTheClock) {
    EXPECT_FALSE(busy_after(5000, 0));
    EXPECT_FALSE(busy_after(6000, 0));  // It is not tracked.
    EXPECT_EQ(busy_after(7000, 400), 0.4);
    EXPECT_EQ(busy_after(0, 0), 0.4);     // It was not read.
    EXPECT_EQ(busy_after(300, 10), 0.4);  // It has started again.
    EXPECT_EQ(busy_after(1300, 910), 0.9);
    for (int i = 0; i < 40; ++i) busy_after(1300, 910);  // As hwsim's, after a scan.
    EXPECT_FALSE(meter.busy());
}

}  // namespace
}  // namespace mlstc::protocol
