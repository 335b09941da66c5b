#include "topology/paper/romst.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

#include "topology/graph/spanning_forest.hpp"
#include "topology/paper/cactus.hpp"

namespace mlstc::topology {
namespace {

Plan to_plan(const Network& network, const Cactus& cactus) {
    Plan plan{{}, cactus.links(), std::vector<double>(network.size())};
    plan.levels = levels_for(network, plan.links);
    for (Index u = 0; u < network.size(); ++u) plan.load[u] = cactus.load(u);
    return plan;
}

class Reshaper {
public:
    Reshaper(const Network& network, bool close_triangles, Index max_degree)
        : network_(network),
          forest_(spanning_forest(network)),
          cactus_(network.size(), forest_),
          close_triangles_(close_triangles),
          max_degree_(max_degree) {}

    Plan run() {
        Pieces pieces(network_.size(), forest_);
        std::vector<bool> finished(network_.size());
        Index unfinished = pieces.count();
        // Hottest first, then the lowest index. An entry is stale once its node's energy moved.
        std::priority_queue<std::pair<double, Index>> temperature;
        for (Index u = 0; u < network_.size(); ++u) temperature.emplace(energy(u), ~u);
        while (unfinished > 0) {
            const auto [z_energy, z] =
                std::pair(temperature.top().first, ~temperature.top().second);
            temperature.pop();
            if (finished[pieces.find(z)] || z_energy != energy(z)) continue;
            if (const auto move = best_move(z, z_energy)) {
                cactus_.apply(*move);
                for (const Index u : {move->z, move->u, move->v})
                    temperature.emplace(energy(u), ~u);
            } else {
                finished[pieces.find(z)] = true;
                --unfinished;
            }
        }
        return to_plan(network_, cactus_);
    }

private:
    /// The level for the node's links, less the one to `without`, plus one to `with`.
    double level(Index u, Index without = no_node, Index with = no_node) const {
        double most = with == no_node ? 0 : network_.level(u, with, Grade::solid);
        for (const auto& arc : cactus_.arcs(u)) {
            if (arc.to != without) most = std::max(most, network_.level(u, arc.to, Grade::solid));
        }
        return most;
    }

    double energy(Index u) const { return network_.energy(u, cactus_.load(u), level(u)); }

    /// Neighbours that are consecutive by bearing; every pair where a position is missing.
    std::vector<Link> adjacent_pairs(Index z) const {
        const auto& centre = network_.node(z).point;
        std::vector<std::pair<double, Index>> ring;
        bool placed = true;
        for (const auto& arc : cactus_.arcs(z)) {
            const auto& p = network_.node(arc.to).point;
            placed = placed && centre && p;
            ring.emplace_back(
                placed ? std::atan2((*p)[1] - (*centre)[1], (*p)[0] - (*centre)[0]) : 0, arc.to);
        }
        std::sort(ring.begin(), ring.end());
        std::vector<Link> pairs;
        for (std::size_t i = 0; i < ring.size(); ++i) {
            for (std::size_t j = i + 1; j < ring.size(); ++j) {
                if (!placed || j == i + 1 || j - i + 1 == ring.size()) {
                    pairs.emplace_back(ring[i].second, ring[j].second);
                }
            }
        }
        std::sort(pairs.begin(), pairs.end());
        return pairs;
    }

    bool has_room(Index u) const { return cactus_.arcs(u).size() < max_degree_; }

    /// The largest energy among the move's three nodes; `unreachable` if it is not allowed.
    double peak_after(const Move& move) const {
        const auto [kind, z, u, v] = move;
        const bool closing = kind == Move::Kind::close;
        if ((closing && !(close_triangles_ && has_room(v))) || !has_room(u) ||
            !cactus_.allows(move)) {
            return unreachable;
        }
        const auto load = cactus_.loads_after(move);
        return std::max({network_.energy(z, load[0], level(z, closing ? no_node : v)),
                         network_.energy(u, load[1], level(u, no_node, v)),
                         network_.energy(v, load[2], level(v, closing ? no_node : z, u))});
    }

    std::optional<Move> best_move(Index z, double peak) const {
        std::optional<Move> best;
        for (const auto& [u, v] : adjacent_pairs(z)) {
            if (network_.span(u, v, Grade::solid) == unreachable) continue;
            for (const Move& move :
                 {Move{Move::Kind::swing, z, u, v}, Move{Move::Kind::swing, z, v, u},
                  Move{Move::Kind::close, z, u, v}}) {
                if (const double after = peak_after(move); after < peak) {
                    peak = after;
                    best = move;
                }
            }
        }
        return best;
    }

    const Network& network_;
    std::vector<Link> forest_;
    Cactus cactus_;
    bool close_triangles_;
    Index max_degree_;
};

}  // namespace

Plan mst(const Network& network) {
    return to_plan(network, Cactus(network.size(), spanning_forest(network)));
}

Plan omst(const Network& network, Index max_degree) {
    return Reshaper(network, false, max_degree).run();
}

Plan romst(const Network& network, Index max_degree) {
    return Reshaper(network, true, max_degree).run();
}

}  // namespace mlstc::topology
