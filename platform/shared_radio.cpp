#include "platform/shared_radio.hpp"

#include <linux/nl80211.h>

#include "base/text.hpp"
#include "platform/clock.hpp"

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

Siblings siblings_of(const Device& device, const std::vector<Device>& all) {
    Siblings found;
    for (const Device& other : all) {
        if (other.wiphy != device.wiphy || other.index == device.index ||
            other.mode == Device::Mode::monitor)
            continue;
        if (other.frequency && device.frequency &&
            band_ghz(*other.frequency) != band_ghz(*device.frequency)) {
            found.other_band = other.name;
        } else {
            found.sharers.push_back(other);
        }
    }
    return found;
}

Activity activity_of(const Device& device, LinkState link, protocol::Duration since_scan) {
    // Some drivers give the radio's channel for any interface, and Wi-Fi 7's links give none.
    if (link == LinkState::down) return Activity::none;
    if (device.frequency || link == LinkState::running) return Activity::joined;
    return since_scan <= longest_scan_gap ? Activity::searching : Activity::none;
}

std::vector<Device> SharedRadio::working(std::vector<Device> all) {
    scans_.take(
        [&](std::uint8_t, const Attributes& event) { scanned_at_[index_in(event)] = now(); });
    const auto scanned_at = std::exchange(scanned_at_, {});
    std::erase_if(all, [&](const Device& device) {
        const auto scan = scanned_at.find(device.index);
        const protocol::Time when = scan != scanned_at.end() ? scan->second : protocol::long_ago;
        const Activity activity = activity_of(device, link_state_of(device.name), now() - when);
        if (activity == Activity::searching) scanned_at_[device.index] = when;
        return activity == Activity::none;
    });
    return all;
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
    const Siblings siblings = siblings_of(device, working(nl80211.devices(device.wiphy)));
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
        if (scanned_at_.contains(other.index) || unheard.contains(other.index))
            stations.emplace_back();
    }
}

}  // namespace mlstc::platform
