// Radios that are wide, unlike each other or shared, and positions that cannot be right.
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using protocol::Config;
using protocol::Sharer;
using radio::Phy;
using radio::Standard;

constexpr const char* measured = "noise 0\npositions off\n";
const std::vector<Point> trio{{0, 0, 0}, {25, 0, 0}, {50, 0, 0}};

/// As the daemon does with what it learns.
void give_width(Config& config, int mhz) {
    config.traits.phy = Phy{Standard::ac, mhz, 2};
    config.air.table = radio::preset_of(*config.traits.phy);
    config.model.width_mhz = config.model.width_mhz.value_or(20);
    config.model = config.model.at_width(mhz);
}

void change(World& world, Index node, const std::function<void(Config&)>& edit) {
    Config config = world.simulation.node(node)->config();
    edit(config);
    world.simulation.node(node)->configure({}, config);
}

std::vector<int> powers_over(const World& world, int base) {
    return {world.power(0) - base, world.power(1) - base, world.power(2) - base};
}

TEST(Width, ALinkGetsThePowerForItsNarrowerEndWhoeverLeads) {
    for (Index leader = 0; leader < trio.size(); ++leader) {
        World world(trio, std::string(measured) + "algorithm mst", 1,
                    [&](sim::Setup& setup) { setup.sites[leader].config.priority = 1; });
        const auto with_widths = [&](std::array<int, 3> widths) {
            for (Index u = 0; u < widths.size(); ++u)
                change(world, u, [&](Config& config) { give_width(config, widths.at(u)); });
            world.run(2min);
            return powers_over(world, measured_power(25));
        };
        world.run(5s);
        EXPECT_EQ(with_widths({20, 20, 20}), (std::vector{0, 0, 0}));
        EXPECT_EQ(with_widths({40, 40, 40}), (std::vector{3, 3, 3}));
        EXPECT_EQ(with_widths({80, 80, 80}), (std::vector{6, 6, 6}));
        EXPECT_EQ(with_widths({20, 80, 80}), (std::vector{0, 6, 6}));
        EXPECT_TRUE(world.simulation.node(0)->setting_differences().empty());
        // -76 dBm holds 16-QAM 3/4 at 40 MHz, and -79 at 20: 2 x 81 and 2 x 39 Mb/s.
        with_widths({20, 40, 160});
        EXPECT_FLOAT_EQ(world.status(0).slowest_mbps, 78);
        EXPECT_FLOAT_EQ(world.status(2).slowest_mbps, 162);
    }
}

TEST(Band, OfALinksOwnEndsCountsUnderALeaderOnAnother) {
    World world({{0, 0, 0}, {5, 0, 0}, {30, 0, 0}}, "algorithm mst", 1, [](sim::Setup& setup) {
        for (const Index u : {1, 2}) {
            setup.sites[u].config.model.reference_loss = radio::first_metre_loss(5180);
            setup.sites[u].config.traits.reference_loss_db = 47;
        }
    });
    world.run(1min);
    EXPECT_EQ(world.status(2).leader, "n1");
    EXPECT_EQ(world.power(2), modelled_power(25) + 7);
    EXPECT_TRUE(world.simulation.node(2)->setting_differences().empty());
}

TEST(Threshold, OfOneNodeLiftsItsLinksAtBothEnds) {  // mesh11sd
    World world(trio, measured, 1,
                [](sim::Setup& setup) { setup.sites[2].config.traits.least_signal_dbm = -72; });
    world.run(2min);
    EXPECT_EQ(powers_over(world, measured_power(25)), (std::vector{0, 13, 13}));
    change(world, 2, [](Config& config) { config.traits.least_signal_dbm = -63; });
    world.run(2min);
    EXPECT_EQ(world.power(2), full_power) << "no power gives that link its margin";
    EXPECT_EQ(world.power(1), full_power);
}

struct Shared : World {
    Shared() : World(trio, measured, 1) { run(1min); }

    /// Gives the first node's power at the end.
    int share_for(Duration time, const protocol::Sharers& sharers) {
        for (; time > 0s; time -= 1s) {
            simulation.node(0)->share_radio({}, sharers);
            simulation.hear(0, 2);  // So that the simulation asks when the node wants to run.
            run(1s);
        }
        return power(0);
    }
    int serve_for(Duration time, std::vector<protocol::Sighting> stations) {
        return share_for(time, {Sharer{"ap0", "access point", std::move(stations)}});
    }
};

TEST(SharedRadio, KeepsFullPowerAndIsNamedOnTheCard) {
    Shared world;
    EXPECT_EQ(world.share_for(1s, {{"sta0", "uplink"}}), full_power);
    EXPECT_EQ(world.status(0).reason, "sharing the radio with the uplink sta0");
    EXPECT_EQ(world.share_for(10min, {{"sta0", "uplink"}}), full_power);
    EXPECT_EQ(world.simulation.node(2)->members()[0].card->shared_with, "sta0");
    EXPECT_EQ(world.share_for(1s, {}), measured_power(25));
}

TEST(SharedRadio, KeepsWhatItsWeakestStationNeedsAtTheWorst) {
    Shared world;
    EXPECT_EQ(world.serve_for(5s, {}), measured_power(25));
    // At the legal 20 dBm that is 85 dB of loss, which needs 10 dBm with the margin.
    EXPECT_EQ(world.serve_for(1s, {{0xa, -40}, {0xb, -65}}), 12);
    EXPECT_TRUE(world.status(0).reason.find("00:00:00:00:00:0b") != std::string::npos);
    EXPECT_EQ(world.serve_for(1s, {{0xb, -79}}), full_power);
    EXPECT_EQ(world.serve_for(100s, {{0xb, -40}}), full_power);
    EXPECT_EQ(world.serve_for(30s, {{0xb, -40}}), measured_power(25));
    change(world, 0, [](Config& config) { config.legal_limit = {30}; });
    EXPECT_EQ(world.serve_for(1s, {{0xb, -55}}), 12);
    EXPECT_EQ(world.serve_for(1s, {{0xc}}), full_power) << "its signal is not known";
}

TEST(Positions, AreTakenForDegreesOnlyWhereNoRadiosCouldStandSo) {
    const auto degrees = [](const std::vector<std::pair<double, double>>& places) {
        std::vector<std::optional<radio::Position>> positions{std::nullopt};
        for (const auto& [x, y] : places) positions.emplace_back(radio::Position{{}, x, y});
        return radio::are_degrees_as_metres(positions);
    };
    EXPECT_TRUE(degrees({{10.1, -30.2}, {10.10029, -30.2}}));
    EXPECT_TRUE(degrees({{-122.42, 37.77}, {-122.41, 37.78}}));
    EXPECT_TRUE(degrees({{48.137, 11.575}, {48.353, 11.786}}));
    EXPECT_FALSE(degrees({{5, 5}, {5.25, 5}, {5.5, 5.1}})) << "a desk";
    EXPECT_FALSE(degrees({{0, 0}, {0.333, 0}}));
    EXPECT_FALSE(degrees({{10.123, 20.456}, {10.123, 20.456}})) << "one spot";
    EXPECT_TRUE(degrees({{10.1, -30.2}, {10.10029, -30.2}, {0, 0}})) << "a placeholder";
    EXPECT_TRUE(degrees({{10.1, -30.2}, {10.10029, -30.2}, {10.1, 30.2}})) << "a lost sign";
    EXPECT_FALSE(degrees({{10.123, 20.456}, {10.124, 20.456}, {40, 20}, {-9, 20}})) << "one mast";
    EXPECT_FALSE(degrees({{500.001, 20}, {500.002, 20}}));
}

}  // namespace
}  // namespace mlstc::test
