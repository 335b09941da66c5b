// Rates, and the times of one link.
#include "radio/air/link_model.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"

namespace mlstc::test {
namespace {

using namespace radio;

constexpr Eighths strong = -50 * one_db;

std::vector<double> rates_of(std::string_view preset) {
    std::vector<double> all;
    for (const Rate& rate : preset_named(preset).rates) all.push_back(rate.mbps);
    return all;
}

TEST(Rates, ThePresetsHaveTheStandardsRates) {
    const std::vector<double> ofdm{6, 9, 12, 18, 24, 36, 48, 54};
    EXPECT_EQ(rates_of("802.11g"), ofdm);
    EXPECT_EQ(rates_of("802.11a"), ofdm);
    EXPECT_EQ(rates_of("802.11n-20"), (std::vector{6.5, 13., 19.5, 26., 39., 52., 58.5, 65.}));
    EXPECT_EQ(rates_of("802.11n-40"), (std::vector{13.5, 27., 40.5, 54., 81., 108., 121.5, 135.}));
    EXPECT_EQ(rates_of("802.11ac-20").back(), 78);
    EXPECT_DOUBLE_EQ(rates_of("802.11ac-40").back(), 180);
    EXPECT_DOUBLE_EQ(rates_of("802.11ac-80").back(), 390);
    EXPECT_DOUBLE_EQ(rates_of("802.11ac-160").back(), 780);
    EXPECT_EQ(preset_named("802.11ac-80").rates[0].signal_dbm,
              preset_named("802.11ac-20").rates[0].signal_dbm + 6);
    EXPECT_NEAR(rates_of("802.11ax-20").front(), 8.6, 0.05);
    EXPECT_NEAR(rates_of("802.11ax-20").back(), 143.4, 0.05);
    EXPECT_NEAR(rates_of("802.11ax-160").back(), 1201, 0.05);
    EXPECT_DOUBLE_EQ(preset_of({Standard::n, 40, 2}).rates.back().mbps, 270);
    EXPECT_NEAR(preset_of({Standard::ax, 80, 2}).rates.back().mbps, 1201, 0.05);
    EXPECT_THROW(preset_named("802.11b"), Error);
}

TEST(Rates, AreAggregatedFrom80211nOnUnlessTheOperatorSaysOtherwise) {
    EXPECT_EQ(AirSettings{preset_named("802.11a")}.packets_per_frame(), 1);
    EXPECT_EQ(AirSettings{preset_named("802.11n-20")}.packets_per_frame(), 64);
    EXPECT_EQ(AirSettings{card_table("card", {{6, -90}, {54, -70}})}.packets_per_frame(), 1);
    EXPECT_EQ(AirSettings{.aggregation = 1}.packets_per_frame(), 1);
}

TEST(LinkModel, AStrongLinkTakesWhatTheStandardsTimingGives) {
    // 1,266 bytes and 22 bits are 40 symbols at 65 Mb/s. The acknowledgement is 2 at 24 Mb/s.
    const int data_us = 36 + 40 * 4;
    const int ack_us = 20 + 2 * 4;
    const int gaps_us = 16 + 43;
    const PacketTimes times = LinkModel({.aggregation = 1}, -85).times(strong, strong);
    EXPECT_EQ(times.data_ns, 1000U * data_us);
    EXPECT_EQ(times.ack_ns, 1000U * ack_us);
    EXPECT_EQ(times.channel_ns, 1000U * (data_us + ack_us + gaps_us));

    // Ten packets are 390 symbols.
    AirSettings aggregated;
    aggregated.aggregation = 10;
    EXPECT_NEAR(LinkModel(aggregated, -85).times(strong, strong).channel_ns,
                1000 * (39 * 4 + (36 + ack_us + gaps_us) / 10.0), 1);
}

TEST(LinkModel, WeakLinksTakeWhatNs3Measures) {
    // Two nodes on the judge, each sending as much as the other. The microseconds are the first
    // node's for each of its packets: its data with retries, and its acknowledgements.
    struct Case {
        double out_dbm, in_dbm, us;
    };
    const LinkModel model({}, -85);
    for (const auto& [out_dbm, in_dbm, us] : {Case{-87.7, -87.7, 1083},
                                              {-84.7, -84.7, 698},
                                              {-81.7, -81.7, 507},
                                              {-76.7, -76.7, 366},
                                              {-73.7, -73.7, 266},
                                              {-73.7, -84.7, 295},
                                              {-79.7, -86.7, 662},
                                              {-76.7, -87.7, 956}}) {
        const Eighths out = to_eighths(out_dbm);
        const Eighths in = to_eighths(in_dbm);
        EXPECT_NEAR((model.times(out, in).data_ns + model.times(in, out).ack_ns) / 1000.0, us,
                    0.15 * us)
            << out_dbm << " " << in_dbm;
    }
}

TEST(LinkModel, RoutingTakesLinksDownToThreeDecibelsUnderTheSensitivity) {
    AirSettings by_hops;
    by_hops.routing = Routing::hops;
    for (const int sensitivity : {-95, -85}) {
        const LinkModel model(by_hops, sensitivity);
        const Eighths weakest = (sensitivity - 3) * one_db;
        EXPECT_EQ(model.route_cost(weakest - 1), LinkModel::no_link);
        EXPECT_GT(model.route_cost(weakest), model.route_cost(sensitivity * one_db));
        EXPECT_LT(model.route_cost(weakest), 2 * model.route_cost(strong));
        EXPECT_EQ(model.mbps(weakest), 6.5);
        EXPECT_EQ(model.mbps(weakest + 16 * one_db), 65);
    }
}

TEST(LinkModel, ARaisedSensitivityDoesNotMakeTheRadiosDeaf) {
    const LinkModel usual({}, -85);
    const LinkModel raised({}, -70);
    EXPECT_EQ(raised.weakest_link(), usual.weakest_link());
    EXPECT_EQ(raised.mbps(-72 * one_db), 65);
}

TEST(LinkModel, ACardsOwnTableDoesNotMoveWithTheSensitivity) {
    const AirSettings settings{card_table("card", {{6, -90}, {54, -70}})};
    for (const int sensitivity : {-100, -85, -60}) {
        const LinkModel model(settings, sensitivity);
        EXPECT_EQ(model.mbps(-71 * one_db), 6);
        EXPECT_EQ(model.mbps(-70 * one_db), 54);
        EXPECT_GE(model.times(model.weakest_link(), model.weakest_link()).data_ns,
                  model.times(strong, strong).data_ns);
    }
}

}  // namespace
}  // namespace mlstc::test
