#include "radio/air/neighbours.hpp"

namespace mlstc::radio {

using topology::Index;

Neighbours find_neighbours(const RadioNetwork& network, std::span<const Index> members,
                           Eighths faintest) {
    const auto loss = [&](Index from, Index to) {
        constexpr double boundless_db = 1000;
        const auto found = network.path_loss(members[from], members[to]);
        const double decibels = found ? found->value : boundless_db;
        return static_cast<std::int16_t>(
            -to_eighths(-std::clamp(decibels, -boundless_db, boundless_db)));
    };
    std::vector<Eighths> bearable;
    for (const Index u : members)
        bearable.push_back(to_dbm(network.node(u).max_level).value * one_db - faintest);

    const auto size = static_cast<Index>(members.size());
    Neighbours lists(size);
    std::vector<Neighbour> found;
    const auto order = [](const Neighbour& neighbour) {
        return neighbour.least_loss() * 0x10000 + neighbour.node;
    };
    for (Index u = 0; u < size; ++u) {
        found.clear();
        for (Index v = 0; v < size; ++v) {
            if (v == u) continue;
            const std::int16_t out = loss(u, v);
            const bool one_loss = network.observation(members[u], members[v]) == nullptr;
            const std::int16_t in = one_loss ? out : loss(v, u);
            if (out <= bearable[u] || in <= bearable[v])
                found.push_back({static_cast<std::uint16_t>(v), 0, out, in});
        }
        std::ranges::sort(found, {}, order);
        lists[u] = found;
    }
    for (Index u = 0; u < size; ++u) {
        for (Neighbour& neighbour : lists[u]) {
            Neighbour mirrored = neighbour;
            mirrored.node = static_cast<std::uint16_t>(u);
            const auto& theirs = lists[neighbour.node];
            neighbour.back = static_cast<std::uint16_t>(
                std::ranges::lower_bound(theirs, order(mirrored), {}, order) - theirs.begin());
        }
    }
    return lists;
}

}  // namespace mlstc::radio
