#include "topology/load.hpp"

#include <algorithm>

#include "topology/hop_matrix.hpp"

namespace mlstc::topology {

// Brandes's accumulation of betweenness, with the source's own traffic counted too.
std::vector<double> even_load(const Graph& graph) {
    std::vector<double> load(graph.size());
    std::vector<double> paths(graph.size());
    std::vector<double> per_path(graph.size());
    Layers layers(graph);
    for (Index source = 0; source < graph.size(); ++source) {
        layers.search(source);
        const auto& order = layers.order();
        std::fill(paths.begin(), paths.end(), 0);
        paths[source] = 1;
        for (const Index node : order) {
            layers.for_each_next(node, [&](Index next) { paths[next] += paths[node]; });
        }
        for (auto node = order.rbegin(); node != order.rend(); ++node) {
            double onward = 0;
            layers.for_each_next(*node, [&](Index next) { onward += per_path[next]; });
            load[*node] += onward * paths[*node];
            per_path[*node] = onward + 1 / paths[*node];
        }
    }
    return load;
}

std::vector<double> worst_load(const Graph& graph) {
    const HopMatrix hops(graph);
    std::vector<double> load(graph.size());
    for (Index node = 0; node < graph.size(); ++node) load[node] = hops.pairs_through(node);
    return load;
}

}  // namespace mlstc::topology
