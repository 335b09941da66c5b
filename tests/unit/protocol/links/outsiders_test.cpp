#include "protocol/links/outsiders.hpp"

#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

/// Six members, and a seventh radio this far beyond the last, which runs no daemon.
World with_outsider(const std::string& scenario, double metres,
                    const std::function<void(sim::Setup&)>& adjust = {}) {
    std::vector<Point> places = six;
    places.push_back({six.back()[0] + metres, 0, 0});
    return {places, scenario + "kill n7\n", 1, adjust};
}

TEST(Station, IsWrittenAsAMacAddress) {
    EXPECT_EQ(to_string(Station{0x0123456789ab}), "01:23:45:67:89:ab");
    EXPECT_EQ(to_string(Station{0xfedc00000000}), "fe:dc:00:00:00:00");
}

TEST_P(Measured, TheNearestMemberKeepsThePowerForAnOutsiderAndTheRestSave) {
    World world = with_outsider(with(""), 60);
    world.run(2min);
    const auto need = need_of(world.status(5), "outsider");
    ASSERT_TRUE(need);
    EXPECT_EQ(need->neighbour, "00:00:00:00:00:07");
    EXPECT_EQ(world.power(5), measured_power(60));
    for (Index u = 0; u < 5; ++u) EXPECT_EQ(world.power(u), measured_power(35)) << u;
    EXPECT_EQ(world.observer.outcome().time_split, 0s);
}

TEST_P(Measured, ThePowerForAnOutsiderOpensNoLinkToOtherMembers) {
    World world = with_outsider(with(""), 100, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.ends_peerings = true;
    });
    world.run(2min);
    ASSERT_EQ(world.power(5), full_power);
    EXPECT_EQ(world.simulation.node(5)->out_of_reach(), (std::vector<Station>{2, 3, 4}));
    // Probes come and go in this time.
    for (int step = 0; step < 1500; ++step) {
        world.run(200ms);
        ASSERT_EQ(std::ranges::count(world.simulation.node(3)->out_of_reach(), 6), 1) << step;
    }
}

TEST_P(Measured, PeeringsThatAreLeftOverFromFullPowerAreStale) {
    World world = with_outsider(with(""), 100, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.ends_peerings = true;
    });
    const std::vector<Station> peers{2, 4, 6, 7, 99};
    world.run(2s);
    EXPECT_TRUE(world.simulation.node(0)->stale_peers(peers).empty()) << "there is no plan yet";
    world.run(2min);
    // 2 is on the backbone, and 99 may have no other link. 6 and 7 were never heard.
    EXPECT_EQ(world.simulation.node(0)->stale_peers(peers), (std::vector<Station>{4, 6, 7}));
    EXPECT_TRUE(world.simulation.node(5)->stale_peers({5, 7}).empty());
}

TEST_P(Measured, AnOutsiderThatCannotBeMeasuredGetsFullPower) {
    World world = with_outsider(with(""), 60, [](sim::Setup& setup) {
        for (auto& site : setup.sites) site.config.measure = false;
    });
    world.run(2min);
    EXPECT_EQ(world.power(5), full_power);
    EXPECT_EQ(world.status(5).needs.at(0).cause, "outsider");
    // Those that hear it would otherwise relay at full power for the rest of the line.
    EXPECT_EQ(world.status(0).needs.at(0).cause, "spread_load");
}

TEST_P(Measured, ThePowerForAnOutsiderOutlastsARebootButNotItsRemoval) {
    World world = with_outsider(with("at 1m crash n7\n"), 60);
    world.run(170s);
    EXPECT_EQ(world.power(5), measured_power(60));
    world.run(20s);
    EXPECT_EQ(world.power(5), measured_power(35));
    EXPECT_TRUE(world.status(5).outsiders.empty());
}

TEST_P(Measured, AnOutsiderThatIsForgottenIsLeftToNoOtherMember) {
    World world = with_outsider(with(""), 60);
    world.run(1min);
    Node& node = *world.simulation.node(5);
    EXPECT_TRUE(node.forget({}, "").empty()) << "it has not gone";
    EXPECT_EQ(node.forget({}, "00:00:00:00:00:07").size(), 1U);
    world.run(1min);
    for (Index u = 0; u < 6; ++u) EXPECT_EQ(world.power(u), measured_power(35)) << u;
}

TEST_P(Measured, ANodeWhoseDaemonDiedStaysReachableForGood) {
    for (const char* victim : {"n1", "n3"}) {
        World world(six, with("") + "at 1m kill " + victim, 1);
        world.run(30min);
        EXPECT_EQ(world.observer.outcome().time_split, 0s) << victim;
        ASSERT_EQ(world.status(1).outsiders.size(), 1U);
        EXPECT_EQ(world.status(1).outsiders[0].id, victim);
        EXPECT_EQ(world.power(5), measured_power(35));
    }
}

TEST_P(Measured, AnOutsiderThatStartsADaemonBecomesAMember) {
    World world = with_outsider(with("at 1m start n7\n"), 60);
    world.run(2min);
    EXPECT_EQ(world.status(5).members, 7U);
    for (Index u = 0; u < 7; ++u) EXPECT_TRUE(world.status(u).outsiders.empty());
}

}  // namespace
}  // namespace mlstc::test
