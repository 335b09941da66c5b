#include "topology/graph/network.hpp"

#include <algorithm>

namespace mlstc::topology {

void Network::set_objective(double gamma, std::span<const Role> roles) {
    gamma_ = gamma;
    double smallest = unreachable;
    for (const Role& role : roles) smallest = std::min(smallest, role.battery.value_or(smallest));
    const auto unknown = [](const Role& role) { return !role.battery; };
    if (smallest >= mains && std::ranges::any_of(roles, unknown)) smallest = 1;
    for (Index u = 0; u < roles.size(); ++u) {
        nodes_[u].weight = smallest / roles[u].battery.value_or(smallest);
        // A battery that reads empty may last a while yet, and must not outweigh all else.
        if (roles[u].battery != mains) nodes_[u].weight /= std::max(roles[u].charge, 0.02);
        nodes_[u].gateway = roles[u].gateway;
    }
}

bool Network::has_gateways() const {
    return std::ranges::any_of(nodes_, &Node::gateway);
}

}  // namespace mlstc::topology
