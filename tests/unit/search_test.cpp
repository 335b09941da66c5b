// romst-plus, what it is built from, and the options of real deployments.
#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "radio/energy.hpp"
#include "radio/radio_network.hpp"
#include "topology/graph/blocks.hpp"
#include "topology/load/load.hpp"
#include "topology/paper/multipath.hpp"
#include "topology/planner.hpp"
#include "topology/search/pair_tracker.hpp"
#include "unit/layouts.hpp"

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
    if (random.chance(0.5)) {
        radio::Survey survey;
        const double scale = random.between(20, 70);
        for (const Point& p : points) {
            survey.sites.push_back(
                {radio::Position{radio::Position::Frame::metres, p[0] * scale, p[1] * scale},
                 {{-5}, {random.chance(0.2) ? 15 : 20}}});
        }
        network = std::make_unique<radio::RadioNetwork>(radio::Model{}, std::move(survey));
    }
    std::vector<Role> roles(size);
    const bool batteries = random.chance(0.3);
    const bool gateways = random.chance(0.3);
    for (Role& role : roles) {
        if (batteries) role.battery = random.chance(0.3) ? mains : random.between(1, 4);
        role.gateway = gateways && random.chance(0.15);
    }
    network->set_objective(random.chance(0.3) ? 4 : 0, roles);
    return network;
}

Index pieces_without(const Graph& graph, Index lost) {
    auto links = graph.links();
    std::erase_if(links, [&](Link link) { return link.a == lost || link.b == lost; });
    return Pieces(graph.size(), links).count();
}

Graph solid(const Network& network, const Levels& levels) {
    return induced_graph(network, levels, Grade::solid);
}

void follow_random_changes(LoadTracker& tracker, Graph graph, Random& random,
                           std::span<const Index> gateways) {
    for (int step = 0; step < 60; ++step) {
        Graph changed = graph;
        std::set<Link> links;
        const auto present = graph.links();
        for (auto count = random.below(3); count > 0; --count)
            links.insert(present[random.below(present.size())]);
        for (auto count = random.below(3); count > 0; --count) {
            const Index u = random.below(graph.size());
            links.emplace(u, (u + 1 + random.below(graph.size() - 1)) % graph.size());
        }
        for (const auto& [a, b] : links) changed.set(a, b, !graph.has(a, b));
        if (Blocks(changed).pieces() > 1) continue;
        ASSERT_TRUE(tracker.toggle(std::vector(links.begin(), links.end())));
        ASSERT_EQ(tracker.load(), worst_load(changed, gateways));
        if (random.chance(0.5)) {
            tracker.keep();
            graph = changed;
        } else {
            tracker.undo();
        }
        ASSERT_EQ(tracker.load(), worst_load(graph, gateways));
    }
}

TEST(LoadTracker, EachUpdateMatchesAFullRecomputation) {
    for (unsigned seed = 0; seed < 90; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        Graph graph(2 + random.below(seed % 10 < 3 ? 90 : 20));
        for (Index u = 1; u < graph.size(); ++u) {
            for (auto count = 1 + random.below(2); count > 0; --count)
                graph.set(u, u - 1 - random.below(std::min(u, 5U)), true);
        }
        PaperNetwork network(std::vector<Point>(graph.size()));
        std::vector<Role> roles(graph.size());
        roles.front().gateway = roles.back().gateway = seed % 3 == 0;
        network.set_objective(0, roles);
        const auto tracker = seed % 3 == 1 ? std::make_unique<PairTracker<std::int16_t>>(graph)
                                           : track_load(network, graph);
        follow_random_changes(*tracker, graph, random, gateways_of(network));
    }
}

TEST(LoadTracker, RefusesADistanceThatItsBytesCannotHold) {
    Graph ring(200);
    for (Index u = 0; u < 200; ++u) ring.set(u, (u + 1) % 200, true);
    PairTracker<std::uint8_t> tracker(ring);
    EXPECT_FALSE(tracker.toggle(std::vector{Link(0, 1)}));
    tracker.undo();
    ASSERT_TRUE(tracker.toggle(std::vector{Link(0, 70)}));
    ring.set(0, 70, true);
    EXPECT_EQ(tracker.load(), worst_load(ring));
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

TEST(Connect, NeedsNoMoreThanTheLongestLinkOfTheSpanningTree) {
    const auto network = paper_layout("uniform-50-2");
    const Plan plan = make_plan(network, {Algorithm::connect});
    EXPECT_EQ(Pieces(network.size(), plan.links).count(), 1U);
    EXPECT_EQ(std::ranges::max(plan.levels), std::ranges::max(mst(network).levels));
}

TEST(Multipath, SplitsEvenlyOverPathsThatShareNoNode) {
    // A ring 0-1-2-3, and 4 hanging from 0.
    const Graph graph(5, std::vector<Link>{{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}});
    // In the ring, a node relays half of the way round for each of three pairs, in both
    // directions. 4 has one path to anywhere, which is by 1 on the way to 2.
    EXPECT_EQ(multipath_load(graph, 9),
              (std::vector<double>{4 + 3 + 6, 4 + 3 + 2, 4 + 3, 4 + 3, 4}));
    EXPECT_EQ(multipath_load(graph, 1), (std::vector<double>{4 + 2 + 6, 4 + 2 + 2, 4, 4, 4}));
}

TEST(Gateways, EachNodeExchangesOneUnitWithItsNearest) {
    // Two ways from 3 to the gateway 0; and 4-5-6, which has none.
    const Graph graph(7, std::vector<Link>{{0, 1}, {0, 2}, {1, 3}, {2, 3}, {4, 5}, {5, 6}});
    PaperNetwork network(std::vector<Point>(7));
    std::vector<Role> roles(7);
    roles[0].gateway = true;
    network.set_objective(0, roles);
    EXPECT_EQ(even_load(network, graph), (std::vector<double>{3, 2, 2, 1, 2, 4, 2}));
    EXPECT_EQ(worst_load(network, graph), (std::vector<double>{3, 3, 3, 1, 2, 4, 2}));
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

TEST(DeviceEnergy, ThePresetsGiveThePublishedFigures) {
    // On the Pi, two hops at 6 dBm cost 0.822 mJ, and one at 15 dBm costs 0.501 mJ.
    const double gamma = radio::gamma_of("pi");
    EXPECT_NEAR(2 * (gamma + radio::milliwatts({6})) / (gamma + radio::milliwatts({15})),
                0.822 / 0.501, 1e-9);
    EXPECT_NEAR(radio::gamma_of("wrt54g"), 155.2, 0.1);
    EXPECT_NEAR(radio::gamma_of("soekris"), 201.0, 0.1);
}

}  // namespace
}  // namespace mlstc::test
