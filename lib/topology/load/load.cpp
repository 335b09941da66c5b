#include "topology/load/load.hpp"

#include <algorithm>

#include "topology/graph/hop_matrix.hpp"

namespace mlstc::topology {

namespace {

/// Brandes's accumulation: adds what each node sends when the search's sources send one unit to
/// each other node.
void add_even_load(const Layers& layers, std::vector<double>& load) {
    const auto& order = layers.order();
    std::vector<double> paths(load.size());
    std::vector<double> per_path(load.size());
    for (const Index node : order) {
        if (layers.hops(node) == 0) paths[node] = 1;
        layers.for_each_next(node, [&](Index next) { paths[next] += paths[node]; });
    }
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
        double onward = 0;
        layers.for_each_next(*node, [&](Index next) { onward += per_path[next]; });
        load[*node] += onward * paths[*node];
        per_path[*node] = onward + 1 / paths[*node];
    }
}

/// A gateway only sends down. Any other node sends its own, and relays both ways.
double both_ways(const Layers& layers, Index node, double down) {
    return layers.hops(node) == 0 ? down : 2 * down + 1;
}

}  // namespace

std::vector<double> even_load(const Graph& graph) {
    std::vector<double> load(graph.size());
    Layers layers(graph);
    for (Index source = 0; source < graph.size(); ++source) {
        layers.search(source);
        add_even_load(layers, load);
    }
    return load;
}

std::vector<double> worst_load(const Graph& graph) {
    const HopMatrix hops(graph);
    std::vector<double> load(graph.size());
    for (Index node = 0; node < graph.size(); ++node) load[node] = hops.pairs_through(node);
    return load;
}

std::vector<Index> gateways_of(const Network& network) {
    std::vector<Index> gateways;
    for (Index u = 0; u < network.size(); ++u) {
        if (network.node(u).gateway) gateways.push_back(u);
    }
    return gateways;
}

void worst_gateway_load(const Graph& graph, const Layers& layers, std::vector<Word>& behind,
                        std::vector<double>& load) {
    const Index words = graph.words();
    behind.assign(std::size_t{graph.size()} * words, 0);
    for (auto node = layers.order().rbegin(); node != layers.order().rend(); ++node) {
        Word* own = &behind[std::size_t{*node} * words];
        layers.for_each_next(*node, [&](Index next) {
            for (Index w = 0; w < words; ++w) own[w] |= behind[std::size_t{next} * words + w];
        });
        int count = 0;
        for (Index w = 0; w < words; ++w) count += std::popcount(own[w]);
        load[*node] = both_ways(layers, *node, count);
        own[*node / word_bits] |= bit_of(*node);
    }
}

std::vector<double> even_load(const Network& network, const Graph& graph) {
    Layers layers(graph);
    layers.search(gateways_of(network));
    std::vector<double> down(graph.size());
    add_even_load(layers, down);
    auto load = layers.order().size() < graph.size() ? even_load(graph) : down;
    for (const Index node : layers.order()) load[node] = both_ways(layers, node, down[node]);
    return load;
}

std::vector<double> worst_load(const Network& network, const Graph& graph) {
    return worst_load(graph, gateways_of(network));
}

std::vector<double> worst_load(const Graph& graph, std::span<const Index> gateways) {
    Layers layers(graph);
    layers.search(gateways);
    auto load = layers.order().size() < graph.size() ? worst_load(graph)
                                                     : std::vector<double>(graph.size());
    std::vector<Word> behind;
    worst_gateway_load(graph, layers, behind, load);
    return load;
}

}  // namespace mlstc::topology
