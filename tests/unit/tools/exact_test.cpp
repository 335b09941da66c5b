#include "tools/exact/exact.hpp"

#include <gtest/gtest.h>

#include <set>

#include "tools/exact/incumbent.hpp"
#include "topology/load/load.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;
using exact::Routing;
using Path = std::vector<Index>;  ///< Its relays.

/// The least that `score` gives for any connected graph.
template <typename Score>
double over_all_graphs(const Network& network, Score score) {
    std::vector<Link> all;
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < u; ++v) {
            if (network.span(u, v, Grade::solid) != unreachable) all.emplace_back(u, v);
        }
    }
    double best = unreachable;
    for (unsigned chosen = 0; chosen < 1U << all.size(); ++chosen) {
        std::vector<Link> links;
        for_each_bit(chosen, 0, [&](Index i) { links.push_back(all[i]); });
        if (Pieces(network.size(), links).count() > 1) continue;
        best = std::min(best, score(Graph(network.size(), links), levels_for(network, links)));
    }
    return best;
}

double best_tree(const Network& network) {
    return over_all_graphs(network, [&](const Graph& graph, const Levels& levels) {
        return graph.links().size() + 1 == graph.size()
                   ? max_energy(network, levels, even_load(graph))
                   : unreachable;
    });
}

std::vector<Path> shortest_paths(const Graph& graph, Index from, Index to) {
    if (graph.has(from, to)) return {{}};
    Layers layers(graph);
    layers.search(to);
    std::vector<Path> paths;
    graph.for_each_neighbour(from, [&](Index next) {
        if (layers.hops(next) >= layers.hops(from)) return;
        for (Path& rest : shortest_paths(graph, next, to))
            paths.emplace_back(std::move(rest)).push_back(next);
    });
    return paths;
}

/// Tries every way to share each pair's traffic among its shortest paths, in so many parts.
/// With more than one part, the paths must share no relay, as on four nodes.
double best_routes(const Network& network, int parts) {
    return over_all_graphs(network, [&](const Graph& graph, const Levels& levels) {
        std::set<std::vector<double>> loads{std::vector<double>(graph.size(), graph.size() - 1)};
        for (Index s = 0; s < graph.size(); ++s) {
            for (Index t = 0; t < s; ++t) {
                const auto paths = shortest_paths(graph, s, t);
                for (int part = 0; part < 2 * parts && !paths[0].empty(); ++part) {
                    for (const auto& before : std::exchange(loads, {})) {
                        for (const Path& path : paths) {
                            auto load = before;
                            for (const Index relay : path) load[relay] += 1.0 / parts;
                            loads.insert(load);
                        }
                    }
                }
            }
        }
        double best = unreachable;
        for (const auto& load : loads) best = std::min(best, max_energy(network, levels, load));
        return best;
    });
}

PaperNetwork tiny(unsigned seed, Index size) {
    Random random(seed);
    std::vector<Point> points;
    std::vector<Role> roles(size);
    for (Role& role : roles) {
        points.push_back({random.between(0, 4), random.between(0, 4), 0});
        if (seed % 3 == 0) role.battery = random.between(1, 3);
    }
    PaperNetwork network(points);
    network.set_objective(seed % 4 == 0 ? 1 : 0, roles);
    return network;
}

/// From OMST's tree alone, so that the solver has to find the plan as well as prove it.
double milp(const Network& network, Routing routing, Index paths = 1) {
    exact::Incumbent incumbent(network, 600, {});
    prove_milp(incumbent, routing, paths);
    EXPECT_TRUE(incumbent.proven());
    return incumbent.best();
}

double tabulated(const Network& network) {
    exact::Incumbent incumbent(network, 600, {});
    prove_tree(incumbent);
    EXPECT_TRUE(incumbent.proven());
    EXPECT_EQ(incumbent.plan().links.size(), network.size() - 1);
    return incumbent.best();
}

TEST(OptTree, MatchesTheReferenceValues) {
    int checked = 0;
    for (Row& row : paper_rows("expected")) {
        if (row["opt-tree"].empty()) continue;
        const auto network = paper_layout(row["layout"]);
        EXPECT_NEAR(tabulated(network) / std::stod(row["opt-tree"]), 1, 1e-8) << row["layout"];
        ++checked;
    }
    EXPECT_EQ(checked, 20);
}

TEST(OptTree, AgreesWithItsMilpAndWithBruteForce) {
    for (unsigned seed = 0; seed < 25; ++seed) {
        const auto network = tiny(seed, 2 + seed % 5);
        const double best = best_tree(network);
        EXPECT_DOUBLE_EQ(tabulated(network), best) << seed;
        if (network.size() > 5) continue;  // The MILP would take too long.
        EXPECT_NEAR(milp(network, Routing::tree), best, 1e-5 * best) << seed;
    }
}

TEST(OptGraph, AgreesWithBruteForce) {
    int beat_trees = 0;
    for (unsigned seed = 0; seed < 20; ++seed) {
        const auto network = tiny(seed, seed < 6 ? 2 + seed % 3 : 5);
        const double best = best_routes(network, 1);
        EXPECT_NEAR(milp(network, Routing::shortest_path), best, 1e-5 * best) << seed;
        const auto solution = exact::solve(network, {Algorithm::opt_graph}, 600, {});
        EXPECT_NEAR(e_max(network, solution.plan), best, 1e-5 * best) << seed;
        EXPECT_TRUE(solution.optimal);
        beat_trees += best < best_tree(network) ? 1 : 0;
    }
    EXPECT_GT(beat_trees, 2);
}

TEST(OptMultipath, AgreesWithBruteForce) {
    // On four nodes no longer path can help, and sixteenths come within 2% of any split.
    int split_helped = 0;
    for (unsigned seed = 0; seed < 30; ++seed) {
        Random random(seed);
        std::vector<Point> square{{0, 0, 0}, {2, 0, 0}, {2, 2, 0}, {0, 2, 0}};
        for (Point& corner : square) corner[seed % 2] += random.between(0, 0.1 * (seed % 8));
        const PaperNetwork network(square);
        const double single = best_routes(network, 1);
        const double split = best_routes(network, 16);
        EXPECT_NEAR(milp(network, Routing::multipath, 1), single, 1e-5 * single) << seed;
        const double solved = milp(network, Routing::multipath, 2);
        EXPECT_LE(solved, split * (1 + 1e-5)) << seed;
        EXPECT_GE(solved, split * 0.98) << seed;
        split_helped += split < single ? 1 : 0;
    }
    EXPECT_GT(split_helped, 3);
}

TEST(Exact, WithNoTimeThereIsStillAPlanAndATrueBound) {
    const auto network = paper_layout("uniform-14-1");
    for (const Algorithm algorithm :
         {Algorithm::opt_tree, Algorithm::opt_graph, Algorithm::opt_multipath}) {
        const auto solution = exact::solve(network, {algorithm}, 0, {});
        EXPECT_FALSE(solution.optimal);
        EXPECT_EQ(Pieces(14, solution.plan.links).count(), 1U);
        EXPECT_GT(solution.lower_bound, 0);
        EXPECT_LT(solution.lower_bound, 218.51);  // What annealing reached, in the worst case.
    }
}

TEST(Exact, PiecesAreSolvedOneByOne) {
    const PaperNetwork network(
        std::vector<Point>{{0, 0, 0}, {9, 0, 0}, {1, 0, 0}, {9, 2, 0}, {50, 0, 0}}, 3);
    const auto solution = exact::solve(network, {Algorithm::opt_graph}, 600, {});
    EXPECT_EQ(solution.plan.links, (std::vector<Link>{{0, 2}, {1, 3}}));
    EXPECT_EQ(solution.plan.levels, (Levels{1, 4, 1, 4, 9}));
    EXPECT_TRUE(solution.optimal);
    EXPECT_EQ(solution.lower_bound, 4);
}

}  // namespace
}  // namespace mlstc::test
