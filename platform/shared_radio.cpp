#include "platform/shared_radio.hpp"

#include <linux/nl80211.h>

#include "base/text.hpp"
#include "platform/clock.hpp"
#include "platform/interface.hpp"

namespace mlstc::platform {
namespace {

using Device = Nl80211::Device;

/// A station that has lost its access point scans at least this often.
constexpr std::chrono::minutes longest_scan_gap{6};

std::string_view kind_of(Device::Mode mode) {
    switch (mode) {
        case Device::Mode::access_point:
            return "access point";
        case Device::Mode::station:
            return "uplink";
        case Device::Mode::wds:
            return "WDS link";
        case Device::Mode::mesh:
            return "mesh";
        case Device::Mode::ibss:
            return "IBSS";
        default:
            return "interface";
    }
}

unsigned index_in(const Attributes& event) {
    return event.get<std::uint32_t>(NL80211_ATTR_IFINDEX).value_or(0);
}

}  // namespace

Siblings siblings_of(const Device& device, const std::vector<Device>& all,
                     const std::set<unsigned>& searching) {
    Siblings found;
    for (const Device& other : all) {
        if (other.wiphy != device.wiphy || other.index == device.index || other.index == 0 ||
            other.mode == Device::Mode::monitor)
            continue;
        if (other.frequency && device.frequency &&
            band_ghz(*other.frequency) != band_ghz(*device.frequency)) {
            found.other_band = other.name;
        } else if (other.frequency || searching.contains(other.index)) {
            found.sharers.push_back(other);
        }
    }
    return found;
}

std::set<unsigned> SharedRadio::searching(const std::vector<Device>& all) {
    scans_.take(
        [&](std::uint8_t, const Attributes& event) { scanned_at_[index_in(event)] = now(); });
    const Interfaces links = scanned_at_.empty() ? Interfaces() : list_interfaces();
    std::erase_if(scanned_at_, [&](const auto& item) {
        const auto device = std::ranges::find(all, item.first, &Device::index);
        const Interface* link = find_in(links, item.first);
        return device == all.end() || device->frequency || (link != nullptr && !link->up) ||
               now() > item.second + longest_scan_gap;
    });
    std::set<unsigned> indexes;
    for (const auto& [index, when] : scanned_at_) indexes.insert(index);
    return indexes;
}

std::set<unsigned> SharedRadio::unanswered() {
    std::set<unsigned> indexes;
    frames_.take([&](std::uint8_t command, const Attributes& event) {
        if (command == NL80211_CMD_FRAME_TX_STATUS && !event.has(NL80211_ATTR_ACK))
            indexes.insert(index_in(event));
    });
    return indexes;
}

void SharedRadio::poll(Nl80211& nl80211, const Device& device, bool with_stations,
                       RadioState& state) {
    const auto all = nl80211.devices(device.wiphy);
    const Siblings siblings = siblings_of(device, all, searching(all));
    const std::set<unsigned> unheard = unanswered();
    state.other_band = siblings.other_band;
    for (const Device& other : siblings.sharers) {
        protocol::Sharer& sharer = state.sharers.emplace_back(
            protocol::Sharer{printable(other.name), kind_of(other.mode)});
        if (!with_stations) continue;
        auto& stations = sharer.stations.emplace();
        for (const auto& station : nl80211.stations(other)) {
            stations.push_back({station.address, station.signal_dbm});
            state.counters.links.push_back(
                {station.address, station.sent, station.received, station.signal_dbm});
        }
        if (!other.frequency || unheard.contains(other.index)) stations.emplace_back();
    }
}

}  // namespace mlstc::platform
