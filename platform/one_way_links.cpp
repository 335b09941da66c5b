#include "platform/one_way_links.hpp"

#include <fmt/core.h>

#include <thread>

#include "platform/clock.hpp"
#include "platform/log.hpp"
#include "platform/radio_reader.hpp"

namespace mlstc::platform {
namespace {

/// For the frames that close peerings to leave the queue.
constexpr std::chrono::milliseconds closing_time{40};
/// A peering that the other end has ended may be back by the next poll, without its paths.
constexpr std::chrono::milliseconds path_memory{1500};

}  // namespace

// The kernel drops the paths through a peer in silence, whichever end has ended the peering.
// Neighbours that route through this node would offer them back to it, and the loop would last for
// seconds.
void OneWayLinks::report_lost_paths(const Nl80211::Device& device,
                                    const std::function<bool(protocol::Station)>& gone) {
    std::erase_if(paths_, [&](const auto& seen) {
        const auto [destination, next_hop] = seen.first;
        if (!gone(next_hop)) return false;
        nl80211_.send_path_error(device, destination);
        return true;
    });
}

void OneWayLinks::note_paths(const Nl80211::Device& device) {
    for (const auto& [destination, next_hop] : nl80211_.mesh_paths(device)) {
        if (next_hop != 0) paths_[{destination, next_hop}] = now();
    }
}

void OneWayLinks::review_paths(const Nl80211::Device& device, const Stations& peers) {
    report_lost_paths(device,
                      [&](auto next_hop) { return std::ranges::count(peers, next_hop) == 0; });
    std::erase_if(paths_, [](const auto& seen) { return now() > seen.second + path_memory; });
    note_paths(device);
}

void OneWayLinks::before_lowering(const Nl80211::Device& device, const Stations& stations) {
    if (unpeer(device, stations)) std::this_thread::sleep_for(closing_time);
}

bool OneWayLinks::unpeer(const Nl80211::Device& device, const Stations& stations) {
    bool any = false;
    for (const protocol::Station address : stations) {
        const auto station = nl80211_.station(device, address);
        if (!station) continue;
        note_paths(device);
        // A peer that missed the end would go on sending data, which this node would drop.
        nl80211_.send_close(device, address);
        note_paths(device);
        nl80211_.forget_station(device, address);
        report_lost_paths(device, [&](auto next_hop) { return next_hop == address; });
        if (station->peered)
            log_debug(fmt::format("ending the one-way peering with {:012x}", address));
        last_seen_[address] = {*station, now()};
        any = true;
    }
    return any;
}

void OneWayLinks::add_sightings(RadioState& state) {
    std::vector<Nl80211::StationInfo> stations;
    for (auto [address, seen] : std::exchange(last_seen_, {})) {
        auto& [station, when] = seen;
        if (std::ranges::count(state.stations, address, &protocol::Sighting::station) > 0) continue;
        if (station.inactive)
            *station.inactive +=
                std::chrono::duration_cast<std::chrono::milliseconds>(now() - when);
        stations.push_back(station);
    }
    add_stations(state, Nl80211::Device::Mode::mesh, stations);
}

}  // namespace mlstc::platform
