// A cluster follows flows that start and stop: the nodes at once, and the leader if they last.
#include <fmt/core.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

/// Gaps of 40 m, in two rows. Full power carries about 25 Mb/s between all pairs, and the quietest
/// plan under half of that.
const std::vector<Point> grid{{0, 0, 0},  {40, 0, 0},  {80, 0, 0},  {120, 0, 0},
                              {0, 40, 0}, {40, 40, 0}, {80, 40, 0}, {120, 40, 0}};
const std::string burst = "flow burst all all 17";
const std::string calm = "end-flow burst";

/// Settled under the daemon's own algorithm, with counters that are being read.
struct Mesh : World {
    explicit Mesh(const std::vector<Point>& places, const std::string& settings = "")
        : World(places, settings + "\nflow idle n1 n2 0", 1, [](sim::Setup& setup) {
              for (auto& site : setup.sites) {
                  site.config.planner = {.algorithm = topology::Algorithm::romst_air,
                                         .effort = 0.3};
                  site.config.model.margin = {6};
              }
          }) {
        EXPECT_TRUE(observer.settle(2min));
        run(20s);
        idle = powers();
    }

    std::vector<int> powers() const {
        std::vector<int> all;
        for (Index u = 0; u < simulation.size(); ++u) all.push_back(power(u));
        return all;
    }
    bool all_at_full_power() const { return std::ranges::min(powers()) == full_power; }
    std::uint64_t plans() const { return observer.outcome().plans; }
    /// The share of the traffic that arrives in this time.
    double delivery_over(Duration time) {
        const auto before = simulation.flows()->totals();
        run(time);
        const auto after = simulation.flows()->totals();
        return (after.delivered - before.delivered) / (after.offered - before.offered);
    }

    std::vector<int> idle;
};

class Bursts : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Traffic, Bursts,
                         testing::Values("", "counters bytes", "link flooded\npeering on",
                                         "link flooded\ncounters bytes", "loss 10%"));

TEST_P(Bursts, RaiseThePowerAtOnceAndGiveItBackSlowlyWithNoPlan) {
    Mesh mesh(grid, GetParam());
    ASSERT_LT(std::ranges::max(mesh.idle), full_power);
    mesh.now(burst);
    mesh.run(3s);
    EXPECT_TRUE(mesh.all_at_full_power());
    EXPECT_EQ(mesh.status(0).needs[0].cause, "traffic");
    EXPECT_GT(mesh.delivery_over(117s), 0.999);
    mesh.now(calm);
    for (int second = 0; second < 600; ++second) {
        const auto before = mesh.powers();
        mesh.run(1s);
        for (Index u = 0; u < grid.size(); ++u) {
            ASSERT_GE(mesh.power(u), std::max(before[u] - 1, mesh.idle[u]));
            ASSERT_LE(mesh.power(u), before[u]);
        }
    }
    EXPECT_EQ(mesh.powers(), mesh.idle);
    EXPECT_EQ(mesh.plans(), 0U);
    EXPECT_EQ(mesh.simulation.node(0)->counters().traffic_raises, 1U);
}

TEST(Traffic, IsGivenBackInFewerStepsByADriverThatStallsAtEach) {  // mt7603
    EXPECT_EQ(protocol::change_spacing(2ms), 1);
    Mesh mesh(grid);
    protocol::Config config = mesh.simulation.node(0)->config();
    config.change_spacing = protocol::change_spacing(200ms);
    mesh.simulation.node(0)->configure({}, config);
    mesh.now(burst);
    mesh.run(30s);
    mesh.now(calm);
    std::set<int> powers;
    for (int second = 0; second < 600; ++second) {
        mesh.run(1s);
        powers.insert(mesh.power(0));
    }
    std::set<int> expected{mesh.idle[0]};
    for (int power = full_power; power > mesh.idle[0]; power -= 5) expected.insert(power);
    EXPECT_EQ(powers, expected);
}

TEST(Traffic, IsNotFollowedIfThatIsOffOrThereAreNoCounters) {
    for (const char* setting : {"follow-traffic off", "counters none"}) {
        Mesh mesh(grid, setting);
        mesh.now("flow burst all all 25");
        EXPECT_LT(mesh.delivery_over(10min), 0.8);
        EXPECT_EQ(mesh.powers(), mesh.idle);
        EXPECT_FALSE(mesh.status(0).load);
        EXPECT_EQ(mesh.plans(), 0U);
    }
}

TEST(Traffic, IsGivenUpWhenTheSwitchIsTurnedOff) {
    Mesh mesh(grid);
    mesh.now(burst);
    mesh.run(10s);
    for (Index u = 0; u < grid.size(); ++u) {
        protocol::Config config = mesh.simulation.node(u)->config();
        config.follows_traffic = false;
        mesh.simulation.node(u)->configure({}, config);
    }
    mesh.run(90s);
    EXPECT_EQ(mesh.powers(), mesh.idle);
}

TEST(Traffic, CountersCostAnIdleMeshNoBytes) {
    Mesh mesh(grid);
    mesh.run(10min);
    EXPECT_LT(mesh.observer.outcome().steady->most_bytes_per_second, 20);
}

TEST(Traffic, ThatIsLightChangesNothing) {
    Mesh mesh(grid);
    mesh.now("flow light all all 1.2");
    EXPECT_EQ(mesh.delivery_over(30min), 1);
    EXPECT_EQ(mesh.powers(), mesh.idle);
    const auto load = mesh.status(1).load.value();
    EXPECT_GT(load.sent.mbps, 1.2 / 8);
    EXPECT_GT(load.utilisation, 0.05);
    EXPECT_NEAR(load.headroom(), 0.6 - load.utilisation, 0.01);
    EXPECT_LT(mesh.observer.outcome().steady->most_bytes_per_second, 25);
}

std::vector<Point> long_line() {
    std::vector<Point> places(16);
    for (int i = 0; i < 16; ++i) places[i] = {40.0 * i, 0, 0};
    return places;
}

TEST(Traffic, RaisesOnlyTheNodesAroundIt) {
    Mesh mesh(long_line());
    mesh.now("flow heavy n1 n3 12");
    mesh.run(1min);
    for (const Index u : {0, 1, 2, 3, 4}) EXPECT_EQ(mesh.power(u), full_power);
    for (Index u = 8; u < 16; ++u) EXPECT_EQ(mesh.power(u), mesh.idle[u]);
    EXPECT_FALSE(mesh.status(4).busy);
    EXPECT_FALSE(need_of(mesh.status(4), "traffic").value().neighbour.empty());
}

TEST(Traffic, LeavesNoOneWayLinkWhereTheRoutingWouldTakeIt) {
    Mesh mesh(long_line(), "link flooded");
    mesh.now("flow heavy n1 n3 12");
    mesh.run(5s);
    EXPECT_TRUE(mesh.all_at_full_power());
    mesh.now("end-flow heavy");
    for (int second = 0; second < 400; ++second) {
        mesh.run(1s);
        // All come down together, each as far as its plan.
        const int loudest = std::ranges::max(mesh.powers());
        if (loudest <= std::ranges::max(mesh.idle)) break;
        ASSERT_GE(std::ranges::min(mesh.powers()), loudest - 1);
    }
}

TEST(Traffic, OfAnotherNetworkRaisesNothing) {
    Mesh mesh(grid);
    mesh.now("busy 85%\nflow light all all 0.5");
    mesh.run(20min);
    EXPECT_EQ(mesh.simulation.node(1)->counters().traffic_raises, 0U);
    EXPECT_EQ(mesh.powers(), mesh.idle);
    EXPECT_NEAR(mesh.status(1).load->foreign.value(), 0.85, 0.02);
}

TEST(Traffic, OfAnotherNetworkLeavesLessRoomForThisOnes) {
    Mesh mesh(grid);
    mesh.now("flow some all all 4");
    mesh.run(1min);
    EXPECT_EQ(mesh.powers(), mesh.idle);
    mesh.now("busy 65%");
    mesh.run(3s);
    EXPECT_TRUE(mesh.all_at_full_power());
    EXPECT_GT(mesh.delivery_over(1min), 0.999);
}

TEST(Traffic, OnALinkThatIsAtItsFastestRaisesNothing) {
    Mesh mesh({{0, 0, 0}, {3, 0, 0}, {40, 0, 0}});
    mesh.now("flow near n1 n2 40");
    mesh.run(20min);
    EXPECT_GT(mesh.status(0).load->utilisation, 0.8);
    EXPECT_EQ(mesh.simulation.node(0)->counters().traffic_raises, 0U);
    for (const Index u : {0, 1}) EXPECT_LE(mesh.power(u), mesh.idle[u]);
}

TEST(Traffic, ABusyNodeThatDiesHoldsNoOneUp) {
    Mesh mesh(row);
    mesh.now("flow heavy n1 n4 12");
    mesh.run(30s);
    ASSERT_TRUE(mesh.status(3).busy);
    mesh.now("crash n4");
    mesh.run(10min);
    for (const Index u : {0, 1, 2}) EXPECT_FALSE(need_of(mesh.status(u), "traffic"));
}

// Each report costs the leader one of its few looks, which a plan for the traffic then lacks.
TEST(Traffic, IsNotReportedBeforeItHasLastedByARelayThatTheRaisePassesBy) {
    Mesh mesh({{0, 0, 0}, {30, 0, 0}, {60, 0, 0}});
    mesh.now("flow heavy n1 n3 14");
    mesh.run(10s);
    ASSERT_TRUE(mesh.status(1).busy);
    ASSERT_EQ(mesh.status(1).load->sent.mbps, 0);
    for (int period = 0; period < 7; ++period) {
        mesh.run(30s);
        EXPECT_EQ(mesh.simulation.node(0)->members().at(1).load->utilisation, 0);
    }
}

TEST(Traffic, ThatLastsGetsAPlanWithHeadroomUntilItEnds) {
    Mesh mesh(grid);
    mesh.now("flow steady all all 9");
    mesh.run(5s);
    ASSERT_TRUE(mesh.all_at_full_power());
    EXPECT_GT(mesh.delivery_over(8min), 0.999);
    const auto planned = mesh.powers();
    EXPECT_GT(mesh.delivery_over(52min), 0.999);
    EXPECT_EQ(mesh.powers(), planned);
    EXPECT_EQ(mesh.plans(), 1U);
    for (Index u = 0; u < grid.size(); ++u) {
        const protocol::Status status = mesh.status(u);
        EXPECT_EQ(status.power, status.planned_power);
        EXPECT_GT(status.load->headroom(), 0.08);
        EXPECT_LT(status.air->shares.radiated, 0.7);
        EXPECT_NEAR(status.air->demand_kbps, 9000, 900);
    }
    mesh.now("end-flow steady");
    mesh.run(4min);
    EXPECT_EQ(mesh.powers(), mesh.idle);
    EXPECT_EQ(mesh.status(0).air->demand_kbps, 0U);
}

TEST(Traffic, OfOneFlowIsNotPlannedForSoTightlyThatNodesAreBusy) {
    for (const char* flow : {"n1 n8 4", "n1 n4 5", "n2 n8 6", "n5 n3 3"}) {
        SCOPED_TRACE(flow);
        Mesh mesh(grid);
        mesh.now(std::string("flow steady ") + flow);
        mesh.run(8min);
        const auto raises = mesh.simulation.node(1)->counters().traffic_raises;
        mesh.run(52min);
        EXPECT_EQ(mesh.simulation.node(1)->counters().traffic_raises, raises);
        EXPECT_FALSE(need_of(mesh.status(1), "traffic"));
        EXPECT_LE(mesh.plans(), 2U);
    }
}

TEST(Traffic, ThatThePlanCarriedBeforeABurstDoesNotKeepThePowerUp) {
    Mesh mesh(grid, "algorithm romst");  // It makes no plan for any demand.
    mesh.now("flow steady n1 n2 9");
    mesh.run(5min);
    ASSERT_EQ(mesh.powers(), mesh.idle);
    mesh.now(burst);
    mesh.run(10s);
    ASSERT_TRUE(mesh.all_at_full_power());
    mesh.now(calm);
    mesh.run(10min);
    EXPECT_EQ(mesh.powers(), mesh.idle);
}

TEST(Traffic, ThatIsMeasuredInAPauseIsPlannedForAtTheResume) {
    Mesh mesh(grid);
    mesh.now("pause n1\nflow steady all all 9");
    mesh.run(10min);
    mesh.now("resume n1");
    mesh.run(6min);
    EXPECT_EQ(mesh.plans(), 2U);  // The pause, and the resume.
    for (Index u = 0; u < grid.size(); ++u) {
        EXPECT_EQ(mesh.status(u).power, mesh.status(u).planned_power);
        EXPECT_GT(mesh.status(u).load->headroom(), 0.08);
    }
}

TEST(Traffic, ThatComesAndGoesLowersThePowerAtMostSixTimesAnHour) {
    for (const auto& [on, off] :
         {std::pair(2min, 2min), {2min, 5min}, {1min, 8min}, {5min, 5min}, {10min, 7min}}) {
        for (const int mbps : {9, 17}) {
            SCOPED_TRACE(
                fmt::format("{} Mb/s, {} min on and {} off", mbps, on.count(), off.count()));
            Mesh mesh(grid);
            while (mesh.simulation.now() < 90min) {
                mesh.now(fmt::format("flow burst all all {}", mbps));
                EXPECT_GT(mesh.delivery_over(on), 0.98);
                mesh.now(calm);
                mesh.run(off);
            }
            mesh.run(15min);
            EXPECT_EQ(mesh.powers(), mesh.idle);
            EXPECT_LE(mesh.observer.outcome().most_lowerings, 6U);
        }
    }
}

TEST(Traffic, OfAFewHeavyFlowsGetsAPlanThatSparesTheirNodes) {
    Mesh mesh(grid);
    const Index loudest = std::ranges::max_element(mesh.idle) - mesh.idle.begin();
    mesh.now(fmt::format("flow heavy n{} n{} 3", loudest + 1, (loudest + 4) % 8 + 1));
    mesh.run(7min);
    EXPECT_EQ(mesh.plans(), 1U);
    EXPECT_LT(mesh.power(loudest), mesh.idle[loudest]);
    EXPECT_NEAR(mesh.status(0).air->demand_kbps, 3000, 100);
}

TEST(Battery, ThatRunsLowIsSparedAndSmallChangesCauseNoPlan) {
    Mesh mesh(grid, "charge all 90%");
    const auto flows_at = [&](Index u) {
        return mesh.simulation.node(0)->members().at(u).assignment->load;
    };
    Index relay = 0;
    for (Index u = 0; u < grid.size(); ++u) relay = flows_at(u) > flows_at(relay) ? u : relay;
    const auto before = flows_at(relay);
    for (int percent = 89; percent >= 50; --percent) {
        mesh.now(fmt::format("charge all {}%", percent));
        mesh.run(30s);
    }
    EXPECT_EQ(mesh.plans(), 0U);
    mesh.now(fmt::format("charge n{} 5%", relay + 1));
    mesh.run(8min);
    EXPECT_EQ(mesh.plans(), 1U);
    EXPECT_LT(flows_at(relay) * radio::milliwatts({mesh.power(relay)}),
              0.6 * before * radio::milliwatts({mesh.idle[relay]}));
}

}  // namespace
}  // namespace mlstc::test
