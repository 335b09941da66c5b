#include "tools/simulate/link_layer.hpp"

namespace mlstc::sim {
namespace {

/// Linux drops an 802.11s peer that has been silent this long.
constexpr Duration peering_life = std::chrono::minutes(30);
/// An IPv6 neighbour solicitation is as long as a datagram with this payload.
constexpr std::size_t solicitation_bytes = 24;

}  // namespace

LinkLayer::LinkLayer(const Air& air, const Scenario& scenario, std::uint64_t seed)
    : air_(air),
      peering_(scenario.peering),
      flooded_(scenario.flooded),
      random_(seed),
      powers_(air.size()),
      channel_(air, powers_, scenario.channel, random_.next()),
      muted_(air.size()),
      peered_(air.size()),
      resolved_(air.size()),
      last_heard_(peering_ ? std::size_t{air.size()} * air.size() : 0) {}

void LinkLayer::set_power(Index node, std::optional<Dbm> power) {
    powers_[node] = power;
    for (Index other = 0; !power && other < air_.size(); ++other) {
        peered_.set(node, other, false);
        resolved_.set(node, other, false);
    }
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

void LinkLayer::send(Microseconds now, Index from, std::optional<Index> to, std::string bytes) {
    if (muted_[from]) return;
    auto packet = std::make_shared<Packet>(Packet{from, std::move(bytes)});
    if (!to) return multicast(now, std::move(packet));
    // The first datagram to a node takes a multicast too. Here that costs airtime, and never fails.
    if (!resolved_.has(from, *to)) {
        resolved_.set(from, *to, true);
        multicast(now,
                  std::make_shared<Packet>(Packet{from, std::string(solicitation_bytes, 0), true}));
    }
    if (flooded_) packet->route = route(from, *to);
    if (!flooded_ && may_exchange(from, *to)) packet->route = {*to};
    if (!packet->route.empty()) channel_.send(now, {from, packet->route.front(), packet});
}

void LinkLayer::multicast(Microseconds now, std::shared_ptr<Packet> packet) {
    const Index from = packet->origin;
    if (flooded_) {
        packet->reached.resize(air_.size());
        packet->reached[from] = true;
    }
    channel_.send(now, {from, std::nullopt, std::move(packet)});
}

const LinkLayer::Delivery& LinkLayer::step() {
    const Microseconds now = channel_.next_event();
    delivery_.receivers.clear();
    const Channel::Outcome* outcome = channel_.step();
    if (outcome == nullptr) return delivery_;
    const auto& [from, next_hop, packet] = outcome->frame;
    delivery_.packet = packet;
    for (const Index at : outcome->receivers) {
        if (next_hop && at != packet->route.back()) {
            channel_.send(now, {at, *std::next(std::ranges::find(packet->route, at)), packet});
            continue;
        }
        const bool floods = flooded_ && !next_hop;
        if ((floods && packet->reached[at]) || (!next_hop && !may_exchange(from, at)) ||
            !survives())
            continue;
        if (floods) {
            packet->reached[at] = true;
            channel_.send(now, {at, std::nullopt, packet});
        }
        if (!muted_[at] && !packet->solicitation) delivery_.receivers.push_back(at);
    }
    return delivery_;
}

/// The mesh's routing is taken to know the shortest two-way path at once. Empty if there is none.
std::vector<Index> LinkLayer::route(Index from, Index to) const {
    const auto two_way = [&](Index u, Index v) {
        return powers_[v] && air_.reaches(u, v, *powers_[u]) && air_.reaches(v, u, *powers_[v]) &&
               may_exchange(u, v);
    };
    if (two_way(from, to)) return {to};
    std::vector<Index> before(air_.size(), topology::no_node);
    std::vector<Index> queue{from};
    for (std::size_t i = 0; i < queue.size() && before[to] == topology::no_node; ++i) {
        const Index at = queue[i];
        for (const auto& [loss, next] : air_.audience(at, *powers_[at])) {
            if (next == from || before[next] != topology::no_node || !two_way(at, next)) continue;
            before[next] = at;
            queue.push_back(next);
        }
    }
    std::vector<Index> path;
    for (Index at = to; before[at] != topology::no_node; at = before[at]) path.push_back(at);
    std::ranges::reverse(path);
    return path;
}

}  // namespace mlstc::sim
