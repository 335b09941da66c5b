// MST, OMST, ROMST, multipath and CONNECT.
#include <gtest/gtest.h>

#include <algorithm>

#include "topology/load/load.hpp"
#include "topology/paper/cactus.hpp"
#include "topology/paper/multipath.hpp"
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

}  // namespace
}  // namespace mlstc::test
