#include "protocol/leader/wired_links.hpp"

#include <map>

namespace mlstc::protocol {
namespace {

using topology::Index;
using topology::Link;
using Members = std::vector<PlanRequest::Member>;

bool has_floor(const Card& card, Handle node) {
    return std::ranges::count(card.floors, node, &Card::Floor::node) > 0;
}

/// Cables that both ends see, and that have not failed.
std::vector<Link> named_cables(const Members& members) {
    std::map<Station, Index> owners;
    for (Index u = 0; u < members.size(); ++u) {
        for (const Station port : members[u].card.wires.ports) owners[port] = u;
    }
    const auto sees = [&](Index u, Index v) {
        const Card& card = members[u].card;
        const auto& ports = members[v].card.wires.ports;
        return card.takes_wires && !has_floor(card, members[v].node) &&
               std::ranges::find_first_of(card.wires.neighbours, ports) !=
                   card.wires.neighbours.end();
    };
    std::vector<Link> links;
    for (Index u = 0; u < members.size(); ++u) {
        for (const Station port : members[u].card.wires.neighbours) {
            const auto v = owners.find(port);
            if (v != owners.end() && u < v->second && sees(u, v->second) && sees(v->second, u))
                links.emplace_back(u, v->second);
        }
    }
    return links;
}

void join_radio_pieces(const Members& members, std::vector<Link>& links) {
    const auto size = static_cast<Index>(members.size());
    std::map<Handle, Index> places;
    for (Index u = 0; u < size; ++u) places[members[u].node] = u;
    topology::Pieces pieces(size, links);
    for (Index u = 0; u < size; ++u) {
        const Card& card = members[u].card;
        if (!card.horizon) return;
        const auto join = [&](Handle node) {
            if (places.contains(node)) pieces.join(u, places[node]);
        };
        for (const auto& neighbour : card.heard) join(neighbour.node);
        // A link that has failed at a low power is no wire.
        for (const auto& floor : card.floors) join(floor.node);
    }
    const auto offer = [&](Index u, Index v) {
        if (!members[u].card.takes_wires || !members[v].card.takes_wires ||
            pieces.find(u) == pieces.find(v))
            return;
        pieces.join(u, v);
        links.emplace_back(u, v);
    };
    // Any two of the groups' nodes will do, but a pair that watches its link has proved it.
    for (Index u = 0; u < size; ++u) {
        for (const Handle node : members[u].watching) {
            if (places.contains(node)) offer(u, places[node]);
        }
    }
    const auto able =
        std::ranges::find(members, true, [](const auto& one) { return one.card.takes_wires; });
    for (Index v = 0; able != members.end() && v < size; ++v)
        offer(static_cast<Index>(able - members.begin()), v);
}

}  // namespace

std::vector<Link> wired_links(const PlanRequest& request) {
    if (!request.config.policy->radio_proves_links) return {};
    std::vector<Link> links = named_cables(request.members);
    join_radio_pieces(request.members, links);
    std::ranges::sort(links);
    return links;
}

}  // namespace mlstc::protocol
