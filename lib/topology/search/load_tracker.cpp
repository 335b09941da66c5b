#include "topology/search/load_tracker.hpp"

#include <algorithm>

#include "topology/load/load.hpp"
#include "topology/search/pair_tracker.hpp"

namespace mlstc::topology {
namespace {

/// One search from the gateways gives every load, so nothing needs to be incremental.
class GatewayTracker final : public LoadTracker {
public:
    GatewayTracker(Graph graph, std::vector<Index> gateways)
        : graph_(std::move(graph)), gateways_(std::move(gateways)) {
        load_.resize(graph_.size());
        weigh();
    }

    bool toggle(std::span<const Link> links) override {
        toggled_.assign(links.begin(), links.end());
        flip();
        kept_load_ = load_;
        weigh();
        return true;
    }
    void keep() override {}
    void undo() override {
        flip();
        load_.swap(kept_load_);
    }

private:
    void flip() {
        for (const auto& [a, b] : toggled_) graph_.set(a, b, !graph_.has(a, b));
    }
    void weigh() {
        layers_.search(gateways_);
        worst_gateway_load(graph_, layers_, behind_, load_);
        work_ += std::uint64_t{graph_.size()} * (30 + 10 * graph_.words());
    }

    Graph graph_;
    std::vector<Index> gateways_;
    Layers layers_{graph_};
    std::vector<Word> behind_;
    std::vector<Link> toggled_;
    std::vector<double> kept_load_;
};

}  // namespace

std::unique_ptr<LoadTracker> track_load(const Network& network, const Graph& graph) {
    if (network.has_gateways()) {
        return std::make_unique<GatewayTracker>(graph, gateways_of(network));
    }
    Layers layers(graph);
    layers.search(Index{0});
    const Index far_end = layers.order().back();
    layers.search(far_end);
    // No two nodes are farther apart than twice this, and seldom much farther than it.
    if (layers.hops(layers.order().back()) < 110) {
        auto narrow = std::make_unique<PairTracker<std::uint8_t>>(graph);
        if (narrow->fits()) return narrow;
    }
    return std::make_unique<PairTracker<std::int16_t>>(graph);
}

}  // namespace mlstc::topology
