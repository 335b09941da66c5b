// The paths that the mesh's routing takes: a tree of cheapest paths to each destination. A change
// of power repairs only the branches that it touches, as in Ramalingam and Reps (1996).
#pragma once

#include <utility>

#include "radio/air/neighbours.hpp"

namespace mlstc::radio {

/// Keeps each Neighbour's `flows` current. Of two next hops that cost the same, the lower id wins.
class Routes {
public:
    using Index = topology::Index;

    /// In a larger network, traffic between all pairs is sampled: it goes to this many nodes.
    static constexpr Index max_destinations = 256;

    /// With gateways, each other node has a flow to its nearest, and one back on the same path.
    /// Without, it has one to each destination.
    Routes(Neighbours neighbours, const LinkModel& model, std::vector<Index> gateways);

    /// Finds every route afresh. False if some node has none.
    bool restart(const std::vector<Eighths>& powers);
    /// For powers that leave every node a route. Either keep() or undo() must come next.
    void follow(const std::vector<Eighths>& powers);
    void keep();
    void undo();

    const Neighbours& neighbours() const { return neighbours_; }
    const std::vector<Eighths>& powers() const { return powers_; }
    /// The start of the node's list, which has every link that it has at its power.
    std::span<const Neighbour> in_reach(Index u) const {
        return {neighbours_[u].data(), reach_[u]};
    }
    /// The number of flows that are routed.
    std::size_t flows() const;
    /// How many flows each of those stands for.
    double sampling() const;
    /// As LoadTracker's.
    std::uint64_t take_work() { return std::exchange(work_, 0); }

private:
    using Slot = std::uint16_t;  ///< A place in a node's list of neighbours.
    static constexpr Slot no_slot = 0xffff;
    static constexpr std::uint32_t no_route = ~std::uint32_t{0};

    /// One node's route to one destination.
    struct Route {
        std::uint32_t cost = no_route;
        Slot next = no_slot;
        std::uint16_t flows = 1;  ///< Its own, and those that it relays.
    };
    struct Earlier {
        std::uint16_t tree;
        std::uint16_t node;
        Slot next;
        std::uint32_t cost;
    };
    /// A link whose cost has changed, seen from one end.
    struct Change {
        Index node;
        Slot slot;
        std::uint32_t cost;
        bool dearer;
    };

    std::uint32_t cost_of(const std::vector<Eighths>& powers, Index u, const Neighbour& to) const {
        return model_.route_cost(std::min(powers[u] - to.loss_out, powers[to.node] - to.loss_in));
    }
    void find_reach(Index u);
    void choose_tree(Index tree);
    void offer(Index u, Slot slot, std::uint32_t cost);
    void offer_to_neighbours(Index u);
    Index take_cheapest();
    bool grow(std::span<const Index> roots);
    void find_changes();
    void cut_off(Index top);
    void repair();
    void add_flows(Neighbour& link, int flows);
    void reroute(Index u, Slot next);

    Neighbours neighbours_;
    const LinkModel& model_;
    Index size_;
    std::vector<Index> gateways_;
    std::vector<Index> destinations_;
    std::vector<Eighths> powers_;
    std::vector<Eighths> kept_powers_;
    std::vector<std::size_t> reach_;
    std::vector<Route> routes_;  ///< Tree by tree.
    std::vector<Change> changes_;
    std::vector<Earlier> journal_;
    std::uint64_t work_ = 0;

    // The search in one tree.
    Index tree_index_ = 0;
    Route* tree_ = nullptr;
    /// For each node whose route is being sought: the best next hop so far, and the earlier cost.
    struct Seeking {
        bool active = false;
        Slot next = no_slot;
        std::uint32_t earlier_cost = 0;
    };
    std::vector<Seeking> seeking_;
    std::vector<std::uint64_t> heap_;
    std::vector<Index> branch_;
};

}  // namespace mlstc::radio
