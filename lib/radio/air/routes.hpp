// The paths that the mesh's routing takes: a tree of cheapest paths to each destination. A change
// of power repairs only the branches that it touches, as in Ramalingam and Reps (1996).
#pragma once

#include <utility>

#include "radio/air/demand.hpp"
#include "radio/air/neighbours.hpp"

namespace mlstc::radio {

/// Keeps each Neighbour's `flows` current. Of two next hops that cost the same, the lower id wins.
class Routes {
public:
    using Index = topology::Index;

    /// In a larger network, traffic between all pairs is sampled: it goes to this many nodes.
    static constexpr Index max_destinations = 256;
    /// A demand adds at most this many to those, or to the gateways. Its lightest flows may be
    /// lost.
    static constexpr Index max_added_destinations = 128;

    /// With gateways, each other node has a flow to its nearest, and one back on the same path.
    /// Without, it has one to each destination. With a demand those are only the silent share, and
    /// each flow counts as many, in proportion to its rate.
    Routes(Neighbours neighbours, const LinkModels& models, std::vector<Index> gateways,
           const Demand& demand = {});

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
    bool has_demand() const { return !own_weights_.empty(); }
    /// The number of flows that are routed.
    std::size_t flows() const { return flows_; }
    /// How many flows each of those stands for.
    double sampling() const { return sampling_; }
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
        std::uint16_t nodes = 1;  ///< This one, and those that route through it.
    };
    /// The flows between some nodes and their destination, each way.
    struct Weight {
        int to = 0;
        int from = 0;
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
        return models_.between(u, to.node)
            .route_cost(std::min(powers[u] - to.loss_out, powers[to.node] - to.loss_in));
    }
    /// The gateways share the first tree. Each destination has its own.
    Index trees() const { return first_destination() + static_cast<Index>(destinations_.size()); }
    Index first_destination() const { return gateways_.empty() ? 0 : 1; }
    std::vector<Index> add_destinations(const Demand& demand);
    void weigh(const Demand& demand);
    void find_reach(Index u);
    void choose_tree(Index tree);
    void offer(Index u, Slot slot, std::uint32_t cost);
    void offer_to_neighbours(Index u);
    Index take_cheapest();
    bool grow(std::span<const Index> roots);
    void find_changes();
    void cut_off(Index top);
    void repair();
    void carry(Neighbour& link, Index top, int sign);
    void reroute(Index u, Slot next);

    Neighbours neighbours_;
    const LinkModels& models_;
    Index size_;
    std::vector<Index> gateways_;
    std::vector<Index> destinations_;
    std::size_t flows_ = 0;
    double sampling_ = 1;
    std::vector<Eighths> powers_;
    std::vector<Eighths> kept_powers_;
    std::vector<std::size_t> reach_;
    std::vector<Route> routes_;  ///< Tree by tree.
    /// With a demand only, and in the same order: each node's own, and with those that it relays.
    std::vector<Weight> own_weights_;
    std::vector<Weight> weights_;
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
