#include <gtest/gtest.h>

#include "topology/load/load.hpp"
#include "topology/load/plan.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

TEST(Load, MatchesAWalkOverEveryShortestPath) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        Random random(seed);
        Graph graph(1 + random.below(seed % 20 == 0 ? 80 : 14));
        const double density = random.between(1, 5) / graph.size();
        for (Index u = 0; u < graph.size(); ++u) {
            for (Index v = 0; v < u; ++v) graph.set(u, v, random.chance(density));
        }
        const WalkedLoads walked(graph);
        ASSERT_EQ(worst_load(graph), walked.worst) << "seed " << seed;
        const auto even = even_load(graph);
        for (Index u = 0; u < graph.size(); ++u) {
            ASSERT_NEAR(even[u], walked.even[u], 1e-9) << "seed " << seed;
        }
    }
}

TEST(Energy, TheWorstCaseChargesBothSidesOfASquare) {
    const PaperNetwork square(std::vector<Point>{{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}});
    const Plan plan = plan_for(square, Levels(4, 4));
    EXPECT_EQ(e_max(square, plan), (3 + 1) * 4);
    EXPECT_EQ(e_max_worst(square, plan.levels), (3 + 2) * 4);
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

}  // namespace
}  // namespace mlstc::test
