// Forecasts for meshes that are small enough to reason about.
#include "radio/air/mesh_model.hpp"

#include <gtest/gtest.h>

#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

using namespace radio;

Forecast forecast(const RadioNetwork& network, const std::vector<int>& powers,
                  Routing routing = Routing::airtime) {
    topology::Levels levels;
    for (const int power : powers) levels.push_back(milliwatts({power}));
    AirSettings settings;
    settings.routing = routing;
    settings.aggregation = 1;  // As the figures below were worked out.
    return MeshModel(network, settings).forecast(levels, 100);
}

TEST(Forecast, AStrongPairByHand) {
    const Forecast pair = forecast(RadioNetwork({}, survey_of({{0, 0, 0}, {2, 0, 0}})), {10, 0});
    // Each sends one packet and one acknowledgement for every two packets that arrive.
    const double ms_per_mbit = (196 + 28) / 1000.0 / (2 * 9600 / 1e6);
    EXPECT_NEAR(pair.nodes[0].airtime_ms_per_mbit, ms_per_mbit, 1e-9);
    EXPECT_NEAR(pair.nodes[0].radiated_mj_per_mbit, ms_per_mbit * 10 / 1000, 1e-9);
    EXPECT_EQ(pair.nodes[1].slowest_mbps, 65);
    EXPECT_NEAR(pair.shares.radiated, 10.0 / 100, 1e-9);
    EXPECT_NEAR(pair.shares.device, (100 + 10.0) / (100 + 100), 1e-9);
    EXPECT_EQ(pair.shares.capacity, 1);
    EXPECT_NEAR(pair.capacity_mbps, 0.88 * 9600 / (196 + 28 + 16 + 43), 0.05);
}

TEST(Forecast, ASlowerRateCostsCapacityAndPartOfTheSaving) {
    // 91 dB: -71 dBm at full power, and -81 at 10 dBm.
    const Forecast pair = forecast(RadioNetwork({}, survey_of({{0, 0, 0}, {50, 0, 0}})), {10, 10});
    EXPECT_EQ(pair.nodes[0].slowest_mbps, 26);
    EXPECT_NEAR(pair.shares.radiated, 0.2, 0.02);
    EXPECT_NEAR(pair.shares.capacity, 0.55, 0.05);
}

TEST(Forecast, HopCountsTakeAWeakLongLinkThatAirtimeAvoids) {
    // The ends hear each other at -87.7 dBm, and the middle at -78.6.
    const RadioNetwork line({}, survey_of({{0, 0, 0}, {90, 0, 0}, {180, 0, 0}}));
    const Forecast by_hops = forecast(line, {20, 20, 20}, Routing::hops);
    const Forecast by_airtime = forecast(line, {20, 20, 20}, Routing::airtime);
    EXPECT_EQ(by_hops.nodes[0].slowest_mbps, 6.5);
    EXPECT_EQ(by_airtime.nodes[0].slowest_mbps, 39);
    EXPECT_LT(by_hops.nodes[1].airtime_ms_per_mbit, by_hops.nodes[0].airtime_ms_per_mbit);
    EXPECT_GT(by_airtime.nodes[1].airtime_ms_per_mbit, by_airtime.nodes[0].airtime_ms_per_mbit);
}

/// Two nodes with a gateway between them, at a measured 90 dB. They have this loss to each other.
RadioNetwork around_a_gateway(double loss_between) {
    Survey survey{std::vector<Site>(3)};
    for (const auto& [link, loss] :
         {std::pair{Link{0, 1}, 90.0}, {{1, 2}, 90}, {{0, 2}, loss_between}})
        survey.observations.push_back({link, false, {Decibels{loss}}, {Decibels{loss}}});
    RadioNetwork network({}, survey);
    network.set_objective(0, std::vector<topology::Role>{{}, {{}, true}, {}});
    return network;
}

TEST(Forecast, HiddenSendersCostCapacityButNoEnergyAtLightLoad) {
    const Forecast sensing = forecast(around_a_gateway(105), {20, 20, 20});
    const Forecast hidden = forecast(around_a_gateway(130), {20, 20, 20});
    EXPECT_LT(hidden.capacity_mbps, 0.7 * sensing.capacity_mbps);
    EXPECT_EQ(hidden.nodes[0].radiated_mj_per_mbit, sensing.nodes[0].radiated_mj_per_mbit);
}

TEST(Forecast, AMeasuredLossOverrulesThePositions) {
    Survey survey = survey_of({{0, 0, 0}, {2, 0, 0}});
    survey.observations.push_back({{0, 1}, true, {Decibels{98}}, {Decibels{104}}});
    const Forecast pair = forecast(RadioNetwork({}, survey), {20, 20});
    EXPECT_EQ(pair.nodes[0].slowest_mbps, 39);    // -78 dBm.
    EXPECT_EQ(pair.nodes[1].slowest_mbps, 19.5);  // -84 dBm.
}

TEST(Forecast, SilenceRulesOutAPairOnlyIfItWouldHaveBeenHeard) {
    Survey survey = survey_of({{0, 0, 0}, {50, 0, 0}, {170, 0, 0}});
    for (Site& site : survey.sites) site.horizon = Decibels{255};
    EXPECT_FALSE(RadioNetwork({}, survey).path_loss(0, 1));
    EXPECT_EQ(RadioNetwork({}, survey).path_loss(0, 2), Model{}.loss(170));
    for (Site& site : survey.sites) site.measures = true;
    EXPECT_FALSE(RadioNetwork({}, survey).path_loss(0, 2));
}

TEST(Forecast, AStrayFrameMakesNoShortcut) {
    const auto loss_between_ends = [](double metres, bool by_few_frames, bool with_relays) {
        std::vector<topology::Point> places{{0, 0, 0}, {metres, 0, 0}};
        for (double x = 50; with_relays && x < metres; x += 50) places.push_back({x, 0, 0});
        Survey survey = survey_of(places);
        survey.observations.push_back({{0, 1}, true});
        survey.by_few_frames = by_few_frames;
        return RadioNetwork({}, survey).path_loss(0, 1);
    };
    const Decibels only_just{105};
    EXPECT_EQ(loss_between_ends(200, true, true), Model{}.loss(200));
    EXPECT_EQ(loss_between_ends(200, false, true), only_just) << "a map says that it works";
    EXPECT_EQ(loss_between_ends(200, true, false), only_just) << "there is no other way";
    EXPECT_EQ(loss_between_ends(400, true, true), only_just) << "no fading reaches so far";
}

TEST(Forecast, TheWorstPieceGivesTheCapacityAndNoLinkGivesFullPower) {
    const RadioNetwork apart(
        {}, survey_of({{0, 0, 0}, {2, 0, 0}, {9000, 0, 0}, {9050, 0, 0}, {0, 9000, 0}}));
    const Forecast both = forecast(apart, {10, 10, 10, 10, 20});
    EXPECT_NEAR(both.shares.capacity, 0.55, 0.05);
    EXPECT_EQ(both.nodes[4].slowest_mbps, 0);
    EXPECT_EQ(forecast(apart, {10, 10, 0, 0, 20}).shares.capacity, 0);

    const Forecast alone = forecast(RadioNetwork({}, survey_of({{0, 0, 0}})), {20});
    EXPECT_EQ(alone.shares.radiated, 1);
    EXPECT_EQ(alone.shares.capacity, 1);
}

}  // namespace
}  // namespace mlstc::test
