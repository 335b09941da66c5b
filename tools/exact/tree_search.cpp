#include <cmath>

#include "base/random.hpp"
#include "tools/exact/incumbent.hpp"
#include "topology/paper/cactus.hpp"

namespace mlstc::exact {
namespace {

using namespace topology;

struct Score {
    double peak = 0;
    double norm = 0;
};

Score score(const Network& network, const std::vector<Link>& links, double scale) {
    const Cactus tree(network.size(), links);
    const Levels levels = levels_for(network, links);
    Score result;
    for (Index u = 0; u < network.size(); ++u) {
        const double energy = network.energy(u, tree.load(u), levels[u]);
        result.peak = std::max(result.peak, energy);
        result.norm += std::pow(energy / scale, 8);
    }
    return result;
}

/// Replaces one link with another across the same cut: the shortest of a few, from one node.
bool exchange(const Network& network, std::vector<Link>& links, Random& random) {
    std::swap(links[random.below(links.size())], links.back());
    const Link old = links.back();
    Pieces halves(network.size(), std::span(links).first(links.size() - 1));
    const Index u = random.chance(0.5)   ? random.below(network.size())
                    : random.chance(0.5) ? old.a
                                         : old.b;
    double shortest = unreachable;
    for (Index v = 0; v < network.size(); ++v) {
        if (halves.find(u) == halves.find(v) || Link(u, v) == old || random.chance(0.5)) continue;
        if (const double span = network.span(u, v, Grade::solid); span < shortest) {
            shortest = span;
            links.back() = {u, v};
        }
    }
    return shortest != unreachable;
}

}  // namespace

void search_trees(Incumbent& incumbent) {
    const Network& network = incumbent.network();
    const Stopwatch share(incumbent.watch().left() / 2);
    const double scale = incumbent.best();
    const Index steps = std::min(network.size() * network.size() * 40, Index{200'000});
    Random random(1);
    for (int run = 0; run < 4 && scale > 0; ++run) {
        std::vector<Link> links = incumbent.plan().links;
        double norm = score(network, links, scale).norm;
        for (Index step = 0; step < steps; ++step) {
            if (share.expired() || !incumbent.go_on()) return;
            std::vector<Link> changed = links;
            if (!exchange(network, changed, random)) continue;
            const Score after = score(network, changed, scale);
            const double temperature = 12.0 / network.size() * (steps - step) / steps;
            if (after.norm > norm * std::pow(1 - random.unit(), -temperature)) continue;
            links = std::move(changed);
            norm = after.norm;
            if (after.peak < incumbent.best()) incumbent.offer_tree(links);
        }
    }
}

}  // namespace mlstc::exact
