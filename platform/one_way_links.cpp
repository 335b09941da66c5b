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

}  // namespace

void OneWayLinks::before_lowering(const Nl80211::Device& device, const Stations& stations) {
    // A peer that has lowered first has ended the peering, and the paths through it have gone.
    for (const auto& path : std::exchange(paths_, {})) {
        if (std::ranges::count(stations, path.next_hop) == 0) continue;
        const auto station = nl80211_.station(device, path.next_hop);
        if (!station || !station->peered) nl80211_.send_path_error(device, path.destination);
    }
    if (unpeer(device, stations)) std::this_thread::sleep_for(closing_time);
}

bool OneWayLinks::unpeer(const Nl80211::Device& device, const Stations& stations) {
    bool any = false;
    for (const protocol::Station address : stations) {
        const auto station = nl80211_.station(device, address);
        if (!station) continue;
        const auto paths = nl80211_.mesh_paths(device);
        // A peer that missed the end would go on sending data, which this node would drop.
        nl80211_.send_close(device, address);
        nl80211_.forget_station(device, address);
        // The kernel drops its paths through that peer in silence. Neighbours that route through
        // this node would then offer them back to it, and the loop would last for seconds.
        for (const auto& path : paths) {
            if (path.next_hop == address) nl80211_.send_path_error(device, path.destination);
        }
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
