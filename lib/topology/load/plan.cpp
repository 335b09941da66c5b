#include "topology/load/plan.hpp"

#include <algorithm>
#include <utility>

#include "topology/load/load.hpp"

namespace mlstc::topology {
namespace {

double full_level(const Network& network, Index u) {
    if (network.node(u).max_level != unreachable) return network.node(u).max_level;
    double level = 0;
    for (Index v = 0; v < network.size(); ++v) {
        if (v != u) level = std::max(level, network.level(u, v, Grade::solid));
    }
    return level;
}

}  // namespace

Levels levels_for(const Network& network, std::span<const Link> links) {
    Levels levels(network.size(), -1);
    for (const auto& [a, b] : links) {
        levels[a] = std::max(levels[a], network.level(a, b, Grade::solid));
        levels[b] = std::max(levels[b], network.level(b, a, Grade::solid));
    }
    for (Index u = 0; u < network.size(); ++u) {
        if (levels[u] < 0) levels[u] = full_level(network, u);
    }
    return levels;
}

Levels full_levels(const Network& network) {
    return levels_for(network, {});
}

Graph induced_graph(const Network& network, const Levels& levels, Grade grade) {
    Graph graph(network.size());
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < u; ++v) {
            if (network.level(u, v, grade) <= levels[u] &&
                network.level(v, u, grade) <= levels[v]) {
                graph.set(u, v, true);
            }
        }
    }
    return graph;
}

std::vector<Link> incidental_links(const Network& network, const Levels& levels,
                                   std::span<const Link> planned) {
    Graph working = induced_graph(network, levels, Grade::working);
    for (const auto& [a, b] : planned) working.set(a, b, false);
    return working.links();
}

Plan plan_for(const Network& network, Levels levels) {
    const Graph graph = induced_graph(network, levels, Grade::solid);
    return {std::move(levels), graph.links(), even_load(network, graph)};
}

double max_energy(const Network& network, const Levels& levels, const std::vector<double>& load) {
    double most = 0;
    for (Index u = 0; u < network.size(); ++u) {
        most = std::max(most, network.energy(u, load[u], levels[u]));
    }
    return most;
}

double e_max(const Network& network, const Plan& plan) {
    return max_energy(network, plan.levels, plan.load);
}

double e_max_worst(const Network& network, const Levels& levels) {
    const Graph graph = induced_graph(network, levels, Grade::working);
    return max_energy(network, levels, worst_load(network, graph));
}

}  // namespace mlstc::topology
