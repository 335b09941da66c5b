#include <gtest/gtest.h>

#include <algorithm>

#include "topology/graph/spanning_forest.hpp"
#include "topology/load/load.hpp"
#include "topology/paper/cactus.hpp"
#include "topology/planner.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

TEST(Paper, HeuristicsReproduceTheReferenceValues) {
    auto rows = paper_rows("expected");
    ASSERT_EQ(rows.size(), 50U);
    for (Row& row : rows) {
        const auto network = paper_layout(row["layout"]);
        for (const char* name : {"mst", "omst", "romst", "biconn", "full-power"}) {
            const double got = e_max(network, make_plan(network, {algorithm_named(name)}));
            // The file holds nine digits, so 1e-8 of the value is all that it can tell.
            EXPECT_NEAR(got / std::stod(row[name]), 1, 1e-8) << row["layout"] << " " << name;
        }
    }
}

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

void expect_inputs_match_a_search(const Cactus& cactus, const Graph& graph) {
    Layers layers(graph);
    for (Index x = 0; x < graph.size(); ++x) {
        layers.search(x);
        std::vector<Index> beyond(graph.size(), 1);
        for (auto node = layers.order().rbegin(); node != layers.order().rend(); ++node) {
            layers.for_each_next(*node, [&](Index next) { beyond[*node] += beyond[next]; });
        }
        for (const auto& arc : cactus.arcs(x)) EXPECT_EQ(arc.input, beyond[arc.to]);
    }
}

TEST(Cactus, EachIncrementalUpdateMatchesAFullRecomputation) {
    int swings_onto_triangles = 0;
    int closings = 0;
    for (unsigned seed = 0; seed < 150; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Index size = 3 + random.below(30);
        std::vector<Link> forest;
        for (Index u = 1; u < size; ++u) {
            if (random.chance(0.95)) forest.emplace_back(u, random.below(u));
        }
        Cactus cactus(size, forest);
        for (int step = 0; step < 80; ++step) {
            const Index z = random.below(size);
            const auto arcs = cactus.arcs(z);
            if (arcs.size() < 2) continue;
            const auto to_u = arcs[random.below(arcs.size())];
            const Move move{random.chance(0.2) ? Move::Kind::close : Move::Kind::swing, z, to_u.to,
                            arcs[random.below(arcs.size())].to};
            if (move.u == move.v || !cactus.allows(move)) continue;
            closings += move.kind == Move::Kind::close ? 1 : 0;
            swings_onto_triangles += to_u.mate != no_node ? 1 : 0;

            const auto promised = cactus.loads_after(move);
            cactus.apply(move);
            const Graph graph(size, cactus.links());
            const auto load = worst_load(graph);
            ASSERT_EQ(load, even_load(graph)) << "a pair has two shortest paths";
            ASSERT_EQ(promised, (std::array{load[z], load[move.u], load[move.v]}));
            for (Index u = 0; u < size; ++u) ASSERT_EQ(cactus.load(u), load[u]);
            expect_inputs_match_a_search(cactus, graph);
        }
    }
    EXPECT_GT(closings, 100);
    EXPECT_GT(swings_onto_triangles, 100);
}

std::vector<Link> kruskal(const Network& network) {
    std::vector<std::pair<double, Link>> all;
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < u; ++v)
            all.emplace_back(network.span(u, v, Grade::solid), Link(u, v));
    }
    std::sort(all.begin(), all.end());
    Pieces pieces(network.size());
    std::vector<Link> forest;
    for (const auto& [span, link] : all) {
        if (span != unreachable && pieces.join(link.a, link.b)) forest.push_back(link);
    }
    std::sort(forest.begin(), forest.end());
    return forest;
}

TEST(SpanningForest, EqualsKruskalOverAllPairsTiesIncluded) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        Random random(seed);
        const PaperNetwork network(random_points(random, random.below(150)),
                                   seed % 2 == 0 ? unreachable : 0.75);
        ASSERT_EQ(spanning_forest(network), kruskal(network)) << "seed " << seed;
    }
}

TEST(Heuristics, KeepEachPieceWholeAndNeverLoseToTheirStart) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const PaperNetwork network(random_points(random, 1 + random.below(60)),
                                   seed % 2 == 0 ? unreachable : 0.9);
        const Plan start = mst(network);
        EXPECT_EQ(omst(network).links.size(), start.links.size());
        for (const Plan& plan : {omst(network), romst(network)}) {
            EXPECT_EQ(Pieces(network.size(), plan.links).count(),
                      Pieces(network.size(), start.links).count());
            EXPECT_LE(e_max(network, plan), e_max(network, start));
            EXPECT_EQ(plan.load, even_load(Graph(network.size(), plan.links)));
            for (const double level : plan.levels) EXPECT_LE(level, network.max_span(Grade::solid));
        }
    }
}

TEST(Omst, TakesNoNodePastTheDegreeBound) {
    int bound_mattered = 0;
    for (Row& row : paper_rows("expected")) {
        const auto network = paper_layout(row["layout"]);
        const Cactus start(network.size(), mst(network).links);
        const Cactus bounded(network.size(), omst(network, 2).links);
        for (Index u = 0; u < network.size(); ++u) {
            EXPECT_LE(bounded.arcs(u).size(), std::max<std::size_t>(start.arcs(u).size(), 2));
        }
        bound_mattered += bounded.links() != omst(network).links ? 1 : 0;
    }
    EXPECT_GT(bound_mattered, 0);
}

TEST(Energy, TheWorstCaseChargesBothSidesOfASquare) {
    const PaperNetwork square(std::vector<Point>{{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}});
    const Plan plan = plan_for(square, Levels(4, 4));
    EXPECT_EQ(e_max(square, plan), (3 + 1) * 4);
    EXPECT_EQ(e_max_worst(square, plan.levels), (3 + 2) * 4);
}

}  // namespace
}  // namespace mlstc::test
