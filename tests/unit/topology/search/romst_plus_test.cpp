// romst-plus, alone and with the options of real deployments.
#include <gtest/gtest.h>

#include <numeric>

#include "topology/graph/blocks.hpp"
#include "topology/planner.hpp"
#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

PlanOptions brief(double effort = 0.02) {
    PlanOptions options;
    options.effort = effort;
    return options;
}

/// Under either model, in pieces or whole, with any objective.
std::unique_ptr<Network> random_network(Random& random, Index size) {
    const auto points = random_points(random, size);
    std::unique_ptr<Network> network =
        std::make_unique<PaperNetwork>(points, random.chance(0.5) ? unreachable : 1.3);
    if (random.chance(0.5))
        network =
            std::make_unique<radio::RadioNetwork>(radio::Model{}, random_survey(random, points));
    set_random_objective(random, *network);
    return network;
}

Graph solid(const Network& network, const Levels& levels) {
    return induced_graph(network, levels, Grade::solid);
}

TEST(RomstPlus, KeepsEachPieceWholeAndNeverLosesToRomstOrFullPower) {
    for (unsigned seed = 0; seed < 150; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const auto network = random_network(random, 1 + random.below(30));
        const Levels full = full_levels(*network);
        const Levels levels = plan_levels(*network, brief(seed % 10 == 0 ? 0 : 0.02), {});
        const double worst = e_max_worst(*network, levels);
        EXPECT_LE(worst, e_max_worst(*network, romst(*network).levels));
        EXPECT_LE(worst, e_max_worst(*network, full));
        for (const Grade grade : {Grade::solid, Grade::working}) {
            EXPECT_EQ(Blocks(induced_graph(*network, levels, grade)).pieces(),
                      Blocks(induced_graph(*network, full, grade)).pieces());
        }
        for (Index u = 0; u < network->size(); ++u) {
            EXPECT_GE(levels[u], network->node(u).min_level);
            EXPECT_LE(levels[u], network->node(u).max_level);
        }
    }
}

TEST(RomstPlus, MeetsItsTargetOnTwentyFiveNodes) {
    double found = 0;
    double start = 0;
    for (int i = 0; i < 10; ++i) {
        const auto network = paper_layout("uniform-25-" + std::to_string(i));
        found += e_max_worst(network, plan_levels(network, {}, {}));
        start += e_max(network, romst(network));
    }
    EXPECT_LE(found / start, 0.70);
}

TEST(RomstPlus, TheSeedAloneDecidesAndAStopLeavesAValidPlan) {
    const auto network = paper_layout("uniform-50-0");
    PlanOptions options = brief();
    const Levels first = plan_levels(network, options, {});
    EXPECT_EQ(first, plan_levels(network, options, {{}, {}, [] { return false; }}));
    options.seed = 2;
    EXPECT_NE(first, plan_levels(network, options, {}));
    int asked = 0;
    const Levels cut = plan_levels(network, brief(1000), {{}, {}, [&] { return ++asked == 3; }});
    EXPECT_EQ(asked, 3);
    EXPECT_EQ(Blocks(solid(network, cut)).pieces(), 1U);
    EXPECT_LE(e_max_worst(network, cut), e_max_worst(network, romst(network).levels));
}

TEST(RomstPlus, NoNodeCouldBeLowerForFree) {
    for (const char* name : {"uniform-14-1", "uniform-25-3"}) {
        const auto network = paper_layout(name);
        const Levels levels = plan_levels(network, {}, {});
        for (Index u = 0; u < network.size(); ++u) {
            for (Index v = 0; v < network.size(); ++v) {
                Levels lower = levels;
                lower[u] = network.level(u, v, Grade::solid);
                if (lower[u] >= levels[u] || Blocks(solid(network, lower)).pieces() > 1) continue;
                EXPECT_GT(e_max_worst(network, lower), e_max_worst(network, levels)) << u;
            }
        }
    }
}

TEST(RomstPlus, ANewcomerChangesFewNodesOfThePlanInForce) {
    Random random(7);
    std::vector<Point> points(40);
    for (Point& point : points) point = {random.between(0, 4), random.between(0, 4), 0};
    Levels before = plan_levels(PaperNetwork(points), brief(0.3), {});
    points.push_back({2, 4.2, 0});
    before.push_back(0);
    const PaperNetwork network(points);
    const auto changes = [&](const Levels& after) {
        return std::inner_product(after.begin(), after.end(), before.begin(), 0, std::plus(),
                                  std::not_equal_to());
    };
    const Levels warm = plan_levels(network, brief(0.3), {before});
    const Levels cold = plan_levels(network, brief(0.3), {});
    EXPECT_EQ(Blocks(solid(network, warm)).pieces(), 1U);
    EXPECT_LE(changes(warm), 10);
    EXPECT_GT(changes(cold), 15);
    EXPECT_LT(e_max_worst(network, warm), 1.2 * e_max_worst(network, cold));
}

TEST(Redundancy, SurvivesAnyLossThatFullPowerWould) {
    for (unsigned seed = 0; seed < 140; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const auto network = random_network(random, 2 + random.below(22));
        PlanOptions options = brief();
        options.algorithm = static_cast<Algorithm>(seed % 7);
        options.redundancy = options.algorithm == Algorithm::biconn ? 1 : 2;
        const Graph planned = solid(*network, plan_levels(*network, options, {}));
        const Graph full = solid(*network, full_levels(*network));
        for (Index lost = 0; lost < network->size(); ++lost) {
            ASSERT_EQ(pieces_without(planned, lost), pieces_without(full, lost)) << lost;
        }
    }
}

TEST(Batteries, NodesOnMainsSpareTheOthers) {
    auto network = paper_layout("uniform-25-1");
    const Levels unaware = plan_levels(network, brief(0.3), {});
    std::vector<Role> roles(25);
    for (Index u = 0; u < 25; u += 2) roles[u].battery = mains;
    roles[1].battery = 20;
    roles[3].battery = 40;
    network.set_objective(0, roles);
    EXPECT_EQ(network.node(3).weight, 0.5);
    EXPECT_EQ(network.node(5).weight, 1);
    EXPECT_LT(e_max_worst(network, plan_levels(network, brief(0.3), {})),
              0.7 * e_max_worst(network, unaware));
}

}  // namespace
}  // namespace mlstc::test
