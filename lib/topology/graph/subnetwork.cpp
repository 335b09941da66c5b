#include "topology/graph/subnetwork.hpp"

#include <algorithm>

#include "topology/graph/spanning_forest.hpp"

namespace mlstc::topology {

Subnetwork::Subnetwork(const Network& whole, std::vector<Index> members)
    : whole_(whole), members_(std::move(members)) {
    gamma_ = whole.gamma();
    std::vector<Index> place(whole.size(), no_node);
    for (const Index u : members_) {
        place[u] = size();
        nodes_.push_back(whole.node(u));
    }
    for (const auto& [a, b] : whole.listed_links()) {
        if (place[a] != no_node && place[b] != no_node) listed_.emplace_back(place[a], place[b]);
    }
}

std::vector<Subnetwork> pieces_of(const Network& network, Grade grade) {
    Pieces pieces(network.size(), spanning_forest(network, grade));
    std::vector<std::vector<Index>> members(network.size());
    for (Index u = 0; u < network.size(); ++u) members[pieces.find(u)].push_back(u);
    std::vector<Subnetwork> result;
    for (auto& some : members) {
        if (some.size() > 1) result.emplace_back(network, std::move(some));
    }
    return result;
}

}  // namespace mlstc::topology
