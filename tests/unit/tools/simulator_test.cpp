// The simulated medium must be right before it can judge the protocol.
#include <gtest/gtest.h>

#include <cmath>

#include "base/error.hpp"
#include "sim/worlds.hpp"

namespace mlstc::test {
namespace {

using namespace sim;

/// 100 m takes 15 dBm.
Air three_in_a_row() {
    return {{}, {{0, 0, 0}, {100, 0, 0}, {200, 0, 0}}, {20}, 0, 1};
}

void set_powers(LinkLayer& layer, int dbm) {
    for (Index u = 0; u < 3; ++u) layer.set_power(u, Dbm{dbm});
}

/// Lets the channel empty, and counts the datagrams that arrive.
std::size_t drain(LinkLayer& layer) {
    std::size_t arrived = 0;
    while (layer.next_event() != Microseconds::max()) arrived += layer.step().receivers.size();
    return arrived;
}

std::size_t send(LinkLayer& layer, Index from, std::optional<Index> to, std::size_t bytes = 10) {
    layer.send({}, from, to, std::string(bytes, 'x'));
    return drain(layer);
}

TEST(Medium, ObeysPowerWallsAndDirections) {
    Air air = three_in_a_row();
    EXPECT_TRUE(air.reaches(0, 1, {15}));
    EXPECT_FALSE(air.reaches(0, 1, {14}));
    air.add_wall({{}, Step::Kind::wall, 0, 0, "w", {50, -1, 0}, {50, 1, 0}, 4});
    EXPECT_EQ(air.loss(0, 1), 104);
    EXPECT_EQ(air.loss(1, 2), 100);
    air.block(1, 2, true);
    EXPECT_EQ(air.audience(1, {20}).size(), 1U);
    EXPECT_TRUE(air.reaches(2, 1, {15}));
    air.move(2, {0, 10, 0});
    EXPECT_EQ(air.audience(0, {0})[0].to, 2U);
}

TEST(Medium, ShadowingHasItsDeviation) {
    const Air air({}, std::vector<Point>(100), {20}, 8, 1);
    double squares = 0;
    for (Index u = 0; u < 100; ++u) {
        for (Index v = 0; v < u; ++v) squares += std::pow(air.loss(u, v) - 40, 2);
    }
    EXPECT_NEAR(std::sqrt(squares / 4950), 8, 0.3);
}

TEST(Medium, FloodsAndRoutesOnlyOnFloodedLinks) {
    const Air air = three_in_a_row();
    for (const bool flooded : {false, true}) {
        LinkLayer layer(air, {.flooded = flooded}, 1);
        set_powers(layer, 15);
        EXPECT_EQ(send(layer, 0, std::nullopt), flooded ? 2U : 1U);
        EXPECT_EQ(send(layer, 0, 2), flooded ? 1U : 0U);
        EXPECT_EQ(layer.usage().bytes, flooded ? 50U : 20U);
    }
}

TEST(Medium, NothingPassesUntilBothEndsAreLoudEnoughToPeer) {
    const Air air = three_in_a_row();
    LinkLayer layer(air, {.peering = true}, 1);
    set_powers(layer, 0);
    layer.set_power(0, Dbm{20});
    EXPECT_EQ(layer.beacon(0, 0s), std::vector<Index>{1});
    EXPECT_EQ(send(layer, 0, 1), 0U);
    layer.set_power(1, Dbm{20});
    layer.beacon(0, 1s);
    layer.set_loss(0.2);
    std::size_t arrived = 0;
    for (int i = 0; i < 2000; ++i) arrived += send(layer, 0, 1);
    EXPECT_NEAR(arrived, 1600, 60);
}

TEST(Channel, MulticastIsSlowAndOnlyUnicastIsRetried) {
    const Air air = three_in_a_row();
    LinkLayer layer(air, {}, 1);
    set_powers(layer, 15);
    const auto airtime = [&](std::optional<Index> to) {
        const Microseconds before = layer.usage().total;
        send(layer, 0, to, 1114);  // 1,200 bytes with its headers.
        return (layer.usage().total - before).count();
    };
    const int wait = 50 + 150;
    const int acknowledgement = 10 + 26 + 9;
    const int unicast = wait + 26 + 1200 * 8 / 12 + acknowledgement;
    const int solicitation = wait + 192 + 110 * 8;
    EXPECT_EQ(airtime(std::nullopt), wait + 192 + 1200 * 8);
    EXPECT_EQ(airtime(1), solicitation + unicast);
    EXPECT_EQ(airtime(1), unicast);
    EXPECT_EQ(airtime(2), solicitation + 7 * unicast) << "it is out of range";
}

TEST(Channel, SendersInRangeTakeTurnsAndHiddenOnesCollide) {
    // The ends of the row are both heard in the middle. At 25 dBm they also hear each other.
    const auto heard_in_the_middle = [](int dbm, ChannelSettings settings) {
        const Air air({}, {{0, 0, 0}, {100, 0, 0}, {200, 0, 0}}, {25}, 0, 1);
        LinkLayer layer(air, {.channel = settings}, 1);
        set_powers(layer, dbm);
        std::ptrdiff_t heard = 0;
        for (int round = 0; round < 500; ++round) {
            for (const Index end : {0, 2}) layer.send(round * 1s, end, std::nullopt, "hello");
            while (layer.next_event() != Microseconds::max())
                heard += std::ranges::count(layer.step().receivers, 1);
        }
        return heard;
    };
    EXPECT_EQ(heard_in_the_middle(15, {}), 0);
    EXPECT_NEAR(heard_in_the_middle(25, {}), 1000 * 15 / 16.0, 30) << "but for the same slot";
    EXPECT_EQ(heard_in_the_middle(15, {.shared = false}), 1000);
}

TEST(Channel, AFullQueueDropsFrames) {
    const Air air = three_in_a_row();
    LinkLayer layer(air, {.channel = {.queue_frames = 8}}, 1);
    set_powers(layer, 15);
    for (int i = 0; i < 20; ++i) layer.send({}, 0, std::nullopt, "hello");
    EXPECT_EQ(drain(layer), 8U);
    EXPECT_EQ(layer.usage().overflows, 12U);
}

TEST(Simulation, ASlowCpuOrABusyChannelSlowsACluster) {
    const auto settling = [](const char* scenario) {
        return World({{0, 0, 0}, {30, 0, 0}, {60, 0, 0}}, scenario, 1)
            .observer.settle(5min)
            .value();
    };
    EXPECT_GT(settling("cpu all 100ms"), settling("") + 1s);
    EXPECT_GT(settling("busy 98%"), settling("") + 1s);
}

TEST(Simulation, IsTheSameForTheSameSeed) {
    const auto bytes = [](unsigned seed) {
        Random random(1);
        World world(make_places(Shape::even, 12, random),
                    "loss 20%\nreorder 9%\nduplicate 9%\ndrift 1%\nat 15s crash leader", seed);
        world.run(1min);
        return world.observer.outcome().control_bytes;
    };
    EXPECT_EQ(bytes(1), bytes(1));
    EXPECT_NE(bytes(1), bytes(2));
}

TEST(Scenario, AFaultGetsItsLineAndCause) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"loss 0.2", "'0.2' needs a % sign"},
        {"at soon crash a", "'soon' is not a time"},
        {"at 5s crash b", "the layout has no node 'b'"},
        {"at 5s move a 1,2", "write move NODE X,Y SPEED"},
        {"at 5s peering on", "'peering' is not a step"},
        {"link wired", "'wired' is neither"},
        {"crash \"a", "a quotation mark"},
    };
    for (const auto& [line, message] : cases) {
        try {
            parse_scenario("# fine\n" + line, {"a"});
            ADD_FAILURE() << line;
        } catch (const Error& error) {
            EXPECT_TRUE(std::string(error.what()).starts_with("line 2: " + message))
                << error.what();
        }
    }
    const auto scenario = parse_scenario("at 1.5m stop \"a b\" # why\r\nloss 5%", {"z", "a b"});
    EXPECT_EQ(scenario.steps.at(1).at, 90s);
    EXPECT_EQ(scenario.steps.at(1).node, 1U);
}

}  // namespace
}  // namespace mlstc::test
