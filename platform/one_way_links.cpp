#include "platform/one_way_links.hpp"

#include <fmt/core.h>

#include <thread>

#include "platform/log.hpp"

namespace mlstc::platform {
namespace {

/// For the frames that close peerings to leave the queue.
constexpr std::chrono::milliseconds closing_time{40};

std::vector<protocol::Station> peers_among(const BadLinks& bad, const RadioState& state) {
    std::vector<protocol::Station> peers = bad.stations;
    std::erase_if(peers,
                  [&](auto station) { return std::ranges::count(state.peers, station) == 0; });
    return peers;
}

}  // namespace

void OneWayLinks::avoid(const Nl80211::Device& device, const RadioState& state,
                        const BadLinks& bad) {
    const auto peers = peers_among(bad, state);
    forget_paths(device, peers);
    for (const protocol::Station peer : peers) {
        if (bad.unpeer) unpeer(device, peer);
    }
}

void OneWayLinks::before_change(const Nl80211::Device& device, const RadioState& state, Dbm power,
                                const BadLinks& bad) {
    const auto peers = peers_among(bad, state);
    if (power >= power_ || !bad.unpeer || peers.empty()) return;
    for (const protocol::Station peer : peers) {
        nl80211_.forget_station(device, peer);
        unpeered_[peer] = {radio::highest_power};
    }
    std::this_thread::sleep_for(closing_time);
}

void OneWayLinks::after_change(const Nl80211::Device& device, const RadioState& state, Dbm power,
                               const BadLinks& bad) {
    if (std::exchange(power_, power) >= power) return forget_paths(device, peers_among(bad, state));
    for (auto& [station, last] : unpeered_) {
        // Its failed tries to peer would count against the link, now that it may work again.
        if (!last.works && !last.louder_since) nl80211_.forget_station(device, station);
        last.louder_since = true;
    }
}

void OneWayLinks::forget_paths(const Nl80211::Device& device,
                               const std::vector<protocol::Station>& peers) {
    if (peers.empty()) return;
    for (const auto& [destination, next_hop] : nl80211_.mesh_paths(device)) {
        if (std::ranges::count(peers, next_hop) > 0) nl80211_.forget_path(device, destination);
    }
}

void OneWayLinks::unpeer(const Nl80211::Device& device, protocol::Station station) {
    if (unpeered_.size() >= protocol::max_members) unpeered_.clear();
    const auto [found, first] = unpeered_.try_emplace(station);
    Unpeered& last = found->second;
    last.works = !first && power_ >= last.power && (last.works || !last.louder_since);
    if (last.works) return;
    last = {power_};
    log_debug(fmt::format("ending the one-way peering with {:012x}", station));
    nl80211_.forget_station(device, station);
}

}  // namespace mlstc::platform
