#include "radio/air/routes.hpp"

#include <cmath>
#include <numeric>

#include "base/random.hpp"

namespace mlstc::radio {

using topology::Index;
using topology::no_node;

Routes::Routes(Neighbours neighbours, const LinkModels& models, std::vector<Index> gateways,
               const Demand& demand)
    : neighbours_(std::move(neighbours)),
      models_(models),
      size_(static_cast<Index>(neighbours_.size())),
      gateways_(std::move(gateways)),
      flows_(2 * (size_ - gateways_.size())),
      reach_(size_),
      seeking_(size_) {
    if (gateways_.empty()) {
        destinations_.resize(size_);
        std::iota(destinations_.begin(), destinations_.end(), 0);
        // Ids often follow the rows of a grid, so a sample at even steps could lie on a few lines.
        Random random(size_);
        while (destinations_.size() > max_destinations) {
            destinations_[random.below(destinations_.size())] = destinations_.back();
            destinations_.pop_back();
        }
        flows_ = destinations_.size() * (size_ - 1);
        sampling_ = size_ / static_cast<double>(destinations_.size());
    }
    if (!demand.empty()) weigh(demand);
}

/// A route is the same both ways, so a flow can use the tree of either of its ends. This adds trees
/// until each flow has one, and gives each node's tree.
std::vector<Index> Routes::add_destinations(const Demand& demand) {
    std::vector<double> mbps_at(size_);
    for (const auto& [from, to, mbps] : demand) {
        mbps_at[from] += mbps;
        if (to != anywhere) mbps_at[to] += mbps;
    }
    std::vector<Index> tree_of(size_, no_node);
    for (Index i = 0; i < destinations_.size(); ++i) tree_of[destinations_[i]] = i;
    for (Index added = 0; added < max_added_destinations; ++added) {
        Index busiest = no_node;
        for (const auto& [from, to, mbps] : demand) {
            if (to == anywhere || tree_of[from] != no_node || tree_of[to] != no_node) continue;
            for (const Index end : {to, from}) {
                if (busiest == no_node || mbps_at[end] > mbps_at[busiest]) busiest = end;
            }
        }
        if (busiest == no_node) break;
        tree_of[busiest] = trees();
        destinations_.push_back(busiest);
    }
    return tree_of;
}

void Routes::weigh(const Demand& demand) {
    constexpr std::size_t least_silent_flows = 1 << 14;  // So that rounding loses little.
    const std::size_t silent_flows = std::max<std::size_t>(flows_, 1);
    const auto each = static_cast<int>(1 + least_silent_flows / silent_flows);
    const double flows_per_mbps =
        static_cast<double>(silent_flows) * each * (1 / silent_share - 1) / total_mbps(demand);
    flows_ *= each;
    sampling_ /= each;
    const Index silent_trees = trees();
    own_weights_.assign(std::size_t{silent_trees} * size_, {each, gateways_.empty() ? 0 : each});
    const std::vector<Index> tree_of = add_destinations(demand);
    own_weights_.resize(std::size_t{trees()} * size_);

    const auto add = [&](Index tree, Index node, int Weight::*way, double mbps) {
        const auto flows = static_cast<int>(std::lround(mbps * flows_per_mbps));
        own_weights_[std::size_t{tree} * size_ + node].*way += flows;
        flows_ += flows;
    };
    for (const auto& [from, to, mbps] : demand) {
        if (to != anywhere) {
            if (tree_of[to] != no_node) add(tree_of[to], from, &Weight::to, mbps);
            if (tree_of[to] == no_node && tree_of[from] != no_node)
                add(tree_of[from], to, &Weight::from, mbps);
        } else if (std::ranges::count(gateways_, from) > 0) {
            for (Index u = 0; u < size_; ++u) {
                if (std::ranges::count(gateways_, u) == 0)
                    add(0, u, &Weight::from, mbps / static_cast<double>(size_ - gateways_.size()));
            }
        } else {
            const Index others = silent_trees - (tree_of[from] < silent_trees ? 1 : 0);
            for (Index tree = 0; tree < silent_trees; ++tree) {
                if (tree != tree_of[from]) add(tree, from, &Weight::to, mbps / others);
            }
        }
    }
}

void Routes::find_reach(Index u) {
    const Eighths bearable = powers_[u] - models_.weakest_link();
    const auto& list = neighbours_[u];
    reach_[u] = std::ranges::upper_bound(list, bearable, {}, &Neighbour::least_loss) - list.begin();
}

void Routes::choose_tree(Index tree) {
    tree_index_ = tree;
    tree_ = &routes_[std::size_t{tree} * size_];
}

/// Takes the route through this neighbour, if it is the best so far.
void Routes::offer(Index u, Slot slot, std::uint32_t cost) {
    Route& route = tree_[u];
    if (cost > route.cost) return;
    Seeking& seeking = seeking_[u];
    if (cost == route.cost) {
        const Slot rival = seeking.active ? seeking.next : route.next;
        if (neighbours_[u][rival].node <= neighbours_[u][slot].node) return;
    }
    if (!seeking.active || cost < route.cost) {
        heap_.push_back(std::uint64_t{cost} << 32U | u);
        std::ranges::push_heap(heap_, std::greater());
        work_ += 30;
    }
    seeking = {true, slot, seeking.active ? seeking.earlier_cost : route.cost};
    route.cost = cost;
}

void Routes::offer_to_neighbours(Index u) {
    const std::uint32_t own = tree_[u].cost;
    for (const Neighbour& to : in_reach(u)) {
        const std::uint32_t theirs = tree_[to.node].cost;
        const std::uint32_t link = cost_of(powers_, u, to);
        // With no link the first term wraps round, which saves a branch.
        if (std::uint64_t{link - 1} + own < theirs) offer(to.node, to.back, own + link);
    }
    work_ += 2 * reach_[u];
}

/// The node whose route is now final, or no_node when there is none left.
Index Routes::take_cheapest() {
    while (!heap_.empty()) {
        std::ranges::pop_heap(heap_, std::greater());
        const auto u = static_cast<Index>(heap_.back());
        heap_.pop_back();
        if (std::exchange(seeking_[u].active, false)) return u;
    }
    return no_node;
}

/// Puts the flows of `top`, and those that it relays, on a link of its route; or takes them off.
void Routes::carry(Neighbour& link, Index top, int sign) {
    const int nodes = sign * tree_[top].nodes;
    tree_[link.node].nodes = static_cast<std::uint16_t>(tree_[link.node].nodes + nodes);
    Weight moved{nodes, gateways_.empty() ? 0 : nodes};
    if (!weights_.empty()) {
        Weight* weights = &weights_[std::size_t{tree_index_} * size_];
        moved = {sign * weights[top].to, sign * weights[top].from};
        weights[link.node].to += moved.to;
        weights[link.node].from += moved.from;
    }
    link.flows += moved.to;
    if (moved.from != 0) neighbours_[link.node][link.back].flows += moved.from;
}

/// Dijkstra's search. False if it does not reach every node.
bool Routes::grow(std::span<const Index> roots) {
    for (const Index root : roots) tree_[root].cost = 0;
    for (const Index root : roots) offer_to_neighbours(root);
    const std::uint32_t cheapest_link = models_.cheapest_link();
    std::uint32_t dearest = no_route;
    branch_.clear();
    for (Index u = take_cheapest(); u != no_node; u = take_cheapest()) {
        tree_[u].next = seeking_[u].next;
        // In a dense network most nodes are too far out to shorten any route.
        if (branch_.size() % 16 == 0)
            dearest = std::ranges::max(std::span(tree_, size_), {}, &Route::cost).cost;
        branch_.push_back(u);
        if (tree_[u].cost + cheapest_link <= dearest) offer_to_neighbours(u);
    }
    for (auto u = branch_.rbegin(); u != branch_.rend(); ++u)
        carry(neighbours_[*u][tree_[*u].next], *u, +1);
    work_ += std::uint64_t{size_} * (20 + size_ / 32);
    return branch_.size() + roots.size() == size_;
}

bool Routes::restart(const std::vector<Eighths>& powers) {
    powers_ = powers;
    keep();
    for (Index u = 0; u < size_; ++u) {
        find_reach(u);
        for (Neighbour& neighbour : neighbours_[u]) neighbour.flows = 0;
    }
    routes_.assign(std::size_t{trees()} * size_, {});
    weights_ = own_weights_;
    bool connected = true;
    for (Index tree = 0; tree < trees(); ++tree) {
        choose_tree(tree);
        connected &= grow(tree < first_destination()
                              ? gateways_
                              : std::span(&destinations_[tree - first_destination()], 1));
    }
    return connected;
}

void Routes::find_changes() {
    changes_.clear();
    for (Index u = 0; u < size_; ++u) {
        if (powers_[u] == kept_powers_[u]) continue;
        const std::size_t earlier_reach = reach_[u];
        find_reach(u);
        for (Slot slot = 0; slot < std::max(earlier_reach, reach_[u]); ++slot) {
            const Neighbour& to = neighbours_[u][slot];
            const std::uint32_t before = cost_of(kept_powers_, u, to);
            const std::uint32_t now = cost_of(powers_, u, to);
            const bool listed = to.node < u && powers_[to.node] != kept_powers_[to.node];
            if (before == now || listed) continue;
            const bool dearer =
                now == LinkModel::no_link || (before != LinkModel::no_link && now > before);
            changes_.push_back({u, slot, now, dearer});
        }
        work_ += 6 * reach_[u];
    }
}

/// Adds the node, and all that route through it, to those that must seek a route.
void Routes::cut_off(Index top) {
    const auto add = [&](Index u) {
        if (seeking_[u].active) return;
        seeking_[u] = {true, no_slot, std::exchange(tree_[u].cost, no_route)};
        branch_.push_back(u);
    };
    std::size_t done = branch_.size();
    for (add(top); done < branch_.size(); ++done) {
        const Index u = branch_[done];
        int relayed = tree_[u].nodes - 1;
        for (const Neighbour* to = neighbours_[u].data(); relayed > 0; ++to, ++work_) {
            if (tree_[to->node].next != to->back) continue;
            relayed -= tree_[to->node].nodes;
            add(to->node);
        }
    }
}

/// Moves the node's flows to another next hop, whose own route must not lead through the node.
void Routes::reroute(Index u, Slot next) {
    if (tree_[u].next == next) return;
    for (const int sign : {-1, +1}) {
        for (Index at = u; tree_[at].next != no_slot; work_ += 5) {
            Neighbour& link = neighbours_[at][tree_[at].next];
            carry(link, u, sign);
            at = link.node;
        }
        tree_[u].next = next;
    }
}

void Routes::repair() {
    branch_.clear();
    for (const Change& change : changes_) {
        if (!change.dearer) continue;
        const Neighbour& to = neighbours_[change.node][change.slot];
        if (tree_[change.node].next == change.slot) cut_off(change.node);
        if (tree_[to.node].next == to.back) cut_off(to.node);
    }
    const auto offer_through = [&](Index u, Slot slot, Index through, std::uint32_t link) {
        const std::uint64_t cost = std::uint64_t{link - 1} + tree_[through].cost + 1;
        if (cost <= tree_[u].cost && cost < no_route && !seeking_[through].active)
            offer(u, slot, static_cast<std::uint32_t>(cost));
    };
    for (const Index u : branch_) {
        Slot slot = 0;
        for (const Neighbour& to : in_reach(u))
            offer_through(u, slot++, to.node, cost_of(powers_, u, to));
        work_ += 2 * reach_[u];
    }
    for (const Change& change : changes_) {
        if (change.dearer) continue;
        const Neighbour& to = neighbours_[change.node][change.slot];
        offer_through(change.node, change.slot, to.node, change.cost);
        offer_through(to.node, to.back, change.node, change.cost);
    }
    work_ += 10 + 4 * changes_.size();
    for (Index u = take_cheapest(); u != no_node; u = take_cheapest()) {
        journal_.push_back({static_cast<std::uint16_t>(tree_index_), static_cast<std::uint16_t>(u),
                            tree_[u].next, seeking_[u].earlier_cost});
        reroute(u, seeking_[u].next);
        offer_to_neighbours(u);
    }
}

void Routes::follow(const std::vector<Eighths>& powers) {
    powers_ = powers;
    find_changes();
    for (Index tree = 0; tree < trees() && !changes_.empty(); ++tree) {
        choose_tree(tree);
        repair();
    }
}

void Routes::keep() {
    kept_powers_ = powers_;
    journal_.clear();
}

void Routes::undo() {
    for (auto earlier = journal_.rbegin(); earlier != journal_.rend(); ++earlier) {
        choose_tree(earlier->tree);
        tree_[earlier->node].cost = earlier->cost;
        reroute(earlier->node, earlier->next);
    }
    work_ += 5 * journal_.size() + size_;
    journal_.clear();
    for (Index u = 0; u < size_; ++u) {
        if (std::exchange(powers_[u], kept_powers_[u]) != kept_powers_[u]) find_reach(u);
    }
}

}  // namespace mlstc::radio
