// usage: planner_bench [airtime | quality | large | tree | scale]...
// The planner's figures in docs/benchmarks.md. Run it on an idle machine.
#include <fmt/core.h>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/kruskal_min_spanning_tree.hpp>
#include <boost/graph/prim_minimum_spanning_tree.hpp>
#include <set>

#include "radio/air/mesh_model.hpp"
#include "tools/exact/exact.hpp"
#include "topology/graph/spanning_forest.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

double seconds_for(const std::function<void()>& work, int repeats = 1) {
    std::vector<double> times;
    for (int i = 0; i < repeats; ++i) {
        const exact::Stopwatch watch(0);
        work();
        times.push_back(watch.elapsed());
    }
    std::ranges::sort(times);
    return times[times.size() / 2];
}

std::vector<Point> uniform(Index count, unsigned seed) {
    Random random(seed);
    std::vector<Point> points(count);
    for (Point& point : points) point = {random.between(0, 4), random.between(0, 4), 0};
    return points;
}

/// The same layout with 900 square metres to a node, under the default radio model.
radio::RadioNetwork as_radios(const Network& network) {
    const double scale = std::sqrt(900.0 * network.size()) / 4;
    radio::Survey survey;
    for (Index u = 0; u < network.size(); ++u) {
        const Point& p = *network.node(u).point;
        survey.sites.push_back(
            {radio::Position{radio::Position::Frame::metres, p[0] * scale, p[1] * scale}});
    }
    return {{}, std::move(survey)};
}

void compare(const std::vector<PaperNetwork>& layouts) {
    for (const bool radio : {false, true}) {
        double found = 0;
        double own_links = 0;
        double worst = 0;
        double full = 0;
        double slowest = 0;
        for (const PaperNetwork& layout : layouts) {
            const auto radios = as_radios(layout);
            const Network& network = radio ? static_cast<const Network&>(radios) : layout;
            Plan plan;
            slowest = std::max(slowest, seconds_for([&] { plan = make_plan(network, {}); }));
            found += e_max_worst(network, plan.levels);
            own_links += e_max(network, romst(network));
            worst += e_max_worst(network, romst(network).levels);
            full += e_max_worst(network, full_levels(network));
        }
        fmt::print(
            "{:5} nodes, {}: e_max_worst is {:.3f} of ROMST's e_max, {:.3f} of its worst, {:.3f} "
            "of full power's; at most {:.2f} s\n",
            layouts[0].size(), radio ? "radio" : "paper", found / own_links, found / worst,
            found / full, slowest);
    }
}

void quality() {
    for (const int size : {8, 14, 25, 50, 100}) {
        std::vector<PaperNetwork> layouts;
        layouts.reserve(10);
        for (int i = 0; i < 10; ++i)
            layouts.push_back(paper_layout(fmt::format("uniform-{}-{}", size, i)));
        compare(layouts);
    }
}

void large() {
    compare({PaperNetwork(uniform(1000, 1)), PaperNetwork(uniform(1000, 2)),
             PaperNetwork(uniform(1000, 3))});
}

/// romst-air and common-power, both asked for 0.7 of the capacity, on three layouts.
void compare_by_airtime(Index size, bool gateway, radio::Routing routing) {
    constexpr unsigned layouts = 3;
    double ours = 0;
    double common = 0;
    double slowest = 0;
    for (unsigned seed = 1; seed <= layouts; ++seed) {
        auto network = as_radios(PaperNetwork(uniform(size, seed)));
        std::vector<Role> roles(size);
        roles[0].gateway = gateway;
        network.set_objective(0, roles);
        const radio::MeshModel air(network, {.routing = routing, .aggregation = 1});
        const auto energy = [&](Algorithm algorithm) {
            const Levels levels =
                plan_levels(network, {.algorithm = algorithm, .min_capacity = 0.7}, {.air = &air});
            return air.forecast(levels, 0).shares.radiated / layouts;
        };
        slowest = std::max(slowest, seconds_for([&] { ours += energy(Algorithm::romst_air); }));
        common += energy(Algorithm::common_power);
    }
    fmt::print(
        "{:5} nodes, {:7}, by {:7}: romst-air radiates {:.2f} of full power's energy, and "
        "common-power {:.2f}; at most {:.2f} s\n",
        size, gateway ? "gateway" : "pairs", name_of(routing), ours, common, slowest);
}

void airtime() {
    for (const Index size : {25, 100, 1000}) {
        for (const bool gateway : {false, true}) {
            for (const auto routing : {radio::Routing::airtime, radio::Routing::hops})
                compare_by_airtime(size, gateway, routing);
        }
    }
}

void tree() {
    for (unsigned seed = 0; seed < 10; ++seed) {
        const PaperNetwork network(uniform(20, seed));
        exact::Solution solution;
        const double time =
            seconds_for([&] { solution = exact::solve(network, {Algorithm::opt_tree}, 100, {}); });
        fmt::print("opt-tree, 20 nodes, seed {}: {} in {:.1f} s\n", seed,
                   solution.optimal ? "proven" : "not proven", time);
    }
}

/// Boost is handed the candidate links ready made: those within a range that just connects.
void scale() {
    using Weighted =
        boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS, boost::no_property,
                              boost::property<boost::edge_weight_t, double>>;
    for (const Index size : {1000, 2000, 20000}) {
        const auto points = uniform(size, 1);
        const double range = std::sqrt(std::ranges::max(mst(PaperNetwork(points)).levels)) * 1.001;
        const PaperNetwork network(points, range);
        Weighted graph(size);
        for (Index u = 0; u < size; ++u) {
            for (Index v = 0; v < u; ++v) {
                const double span = network.span(u, v, Grade::solid);
                if (span != unreachable) add_edge(u, v, span, graph);
            }
        }
        std::vector<Weighted::edge_descriptor> edges;
        std::vector<std::size_t> parents(size);
        const auto ms = [](const std::function<void()>& work) {
            return 1000 * seconds_for(work, 21);
        };
        fmt::print(
            "{:6} nodes, {} links: ROMST {:.2f} ms ({:.2f} with no range limit); Boost's Kruskal "
            "{:.2f}, Prim {:.2f}\n",
            size, num_edges(graph), ms([&] { romst(network); }),
            ms([&] { romst(PaperNetwork(points)); }), ms([&] {
                edges.clear();
                kruskal_minimum_spanning_tree(graph, std::back_inserter(edges));
            }),
            ms([&] { prim_minimum_spanning_tree(graph, parents.data()); }));
    }
}

}  // namespace
}  // namespace mlstc::test

int main(int argc, char** argv) {
    using namespace mlstc::test;
    const std::set<std::string> wanted(argv + 1, argv + argc);
    for (const auto& [name, run] : {std::pair{"airtime", &airtime},
                                    {"quality", quality},
                                    {"large", large},
                                    {"tree", tree},
                                    {"scale", scale}}) {
        if (wanted.empty() || wanted.contains(name)) run();
    }
}
