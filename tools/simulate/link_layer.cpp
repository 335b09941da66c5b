#include "tools/simulate/link_layer.hpp"

namespace mlstc::sim {
namespace {

/// Linux drops an 802.11s peer that has been silent this long.
constexpr Duration peering_life = std::chrono::minutes(30);

}  // namespace

LinkLayer::LinkLayer(const Air& air, const Scenario& scenario, std::uint64_t seed)
    : air_(air),
      peering_(scenario.peering),
      flooded_(scenario.flooded),
      random_(seed),
      powers_(air.size()),
      muted_(air.size()),
      peered_(air.size()),
      last_heard_(peering_ ? std::size_t{air.size()} * air.size() : 0) {}

void LinkLayer::set_power(Index node, std::optional<Dbm> power) {
    powers_[node] = power;
    for (Index other = 0; !power && other < air_.size(); ++other) peered_.set(node, other, false);
}

bool LinkLayer::passes(Index from, Index to) const {
    return powers_[to] && air_.reaches(from, to, *powers_[from]) &&
           (linked(from, to) || air_.cabled(from, to));
}

std::vector<Index> LinkLayer::beacon(Index from, Duration now) {
    peered_.for_each_neighbour(from, [&](Index peer) {
        if (now > last_heard(from, peer) + peering_life) peered_.set(from, peer, false);
    });
    std::vector<Index> listeners;
    for (const auto& [loss, to] : air_.audience(from, *powers_[from])) {
        if (!powers_[to] || air_.cabled(from, to) || !survives()) continue;
        listeners.push_back(to);
        if (!peering_) continue;
        last_heard(to, from) = now;
        if (!peered_.has(from, to) && air_.reaches(to, from, *powers_[to]) && survives()) {
            peered_.set(from, to, true);
            last_heard(from, to) = now;
        }
    }
    return listeners;
}

const std::vector<LinkLayer::Reception>& LinkLayer::send(Index from, std::optional<Index> to,
                                                         std::size_t bytes) {
    receptions_.clear();
    if (to) {
        const int hops = flooded_ ? route_length(from, *to) : int{passes(from, *to)};
        air_bytes_ += bytes * std::max(hops, 1);
        if (hops > 0 && survives()) receptions_.push_back({*to, hops});
    } else {
        flood(from, bytes);
    }
    std::erase_if(receptions_,
                  [&](const Reception& one) { return muted_[from] || muted_[one.to]; });
    return receptions_;
}

void LinkLayer::flood(Index from, std::size_t bytes) {
    if (flooded_) hops_.assign(air_.size(), 0);
    const auto transmit = [&](Reception sender) {
        air_bytes_ += bytes;
        for (const auto& [loss, to] : air_.audience(sender.to, *powers_[sender.to])) {
            if (to == from || (flooded_ && hops_[to] != 0) || !passes(sender.to, to) ||
                !survives()) {
                continue;
            }
            if (flooded_) hops_[to] = sender.hops + 1;
            receptions_.push_back({to, sender.hops + 1});
        }
    };
    transmit({from, 0});
    for (std::size_t i = 0; flooded_ && i < receptions_.size(); ++i) transmit(receptions_[i]);
}

/// The mesh's routing is taken to know the shortest two-way path at once. 0 if there is none.
int LinkLayer::route_length(Index from, Index to) {
    const auto two_way = [&](Index u, Index v) { return passes(u, v) && passes(v, u); };
    if (two_way(from, to)) return 1;
    hops_.assign(air_.size(), 0);
    std::vector<Index> queue{from};
    for (std::size_t i = 0; i < queue.size() && hops_[to] == 0; ++i) {
        const Index at = queue[i];
        for (const auto& [loss, next] : air_.audience(at, *powers_[at])) {
            if (next == from || hops_[next] != 0 || !two_way(at, next)) continue;
            hops_[next] = hops_[at] + 1;
            queue.push_back(next);
        }
    }
    return hops_[to];
}

}  // namespace mlstc::sim
