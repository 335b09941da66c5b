#include "platform/one_way_links.hpp"

#include <fmt/core.h>

#include "platform/log.hpp"

namespace mlstc::platform {

void OneWayLinks::avoid(const Nl80211::Device& device, const RadioState& state,
                        const std::vector<protocol::Station>& stations) {
    const auto avoided = [&](protocol::Station peer) {
        return std::ranges::count(stations, peer) > 0;
    };
    if (std::ranges::none_of(state.peers, avoided)) return;
    for (const auto& [destination, next_hop] : nl80211_.mesh_paths(device)) {
        if (avoided(next_hop)) nl80211_.forget_path(device, destination);
    }
    // wpa_supplicant would not notice. Asked to end a peering over a bad link, it may refuse that
    // peer for five minutes.
    if (!state.kernel_peers) return;
    for (const protocol::Station peer : state.peers) {
        if (avoided(peer)) unpeer(device, peer);
    }
}

void OneWayLinks::note_power(const Nl80211::Device& device, Dbm power) {
    if (std::exchange(power_, power) >= power) return;
    for (auto& [station, last] : unpeered_) {
        // Its failed tries to peer would count against the link, now that it may work again.
        if (!last.works && !last.louder_since) nl80211_.forget_station(device, station);
        last.louder_since = true;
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
