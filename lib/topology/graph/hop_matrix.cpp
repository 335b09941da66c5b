#include "topology/graph/hop_matrix.hpp"

namespace mlstc::topology {

HopMatrix::HopMatrix(const Graph& graph)
    : size_(graph.size()), hops_(std::size_t{size_} * size_, apart) {
    Layers layers(graph);
    for (Index source = 0; source < size_; ++source) {
        layers.search(source);
        for (const Index node : layers.order()) {
            hops_[std::size_t{source} * size_ + node] = static_cast<Hops>(layers.hops(node));
        }
    }
}

std::uint32_t HopMatrix::pairs_through(Index node) const {
    const Hops* via = row(node);
    std::uint32_t pairs = 0;
    std::uint32_t others = 0;
    for (Index s = 0; s < size_; ++s) {
        if (via[s] == apart) continue;
        others += s != node ? 1 : 0;
        const Hops* direct = row(s);
        const Hops first_leg = via[s];
        Hops count = 0;
        for (Index t = 0; t < s; ++t) {
            const bool on_path = static_cast<Hops>(first_leg + via[t]) == direct[t];
            count = static_cast<Hops>(count + (on_path & (via[t] != apart)));
        }
        pairs += count;
    }
    // Each pair counts both ways, except that the node does not send what is addressed to it.
    return 2 * pairs - others;
}

}  // namespace mlstc::topology
