#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "platform/netlink.hpp"
#include "protocol/traffic/counters.hpp"
#include "protocol/types.hpp"

namespace mlstc::platform {

/// 2.4, 5 or 6.
constexpr double band_ghz(std::uint32_t frequency_mhz) {
    return frequency_mhz < 3000 ? 2.4 : frequency_mhz < 5925 ? 5 : 6;
}

/// The few nl80211 requests that the daemon makes. Every field of an answer may be absent.
class Nl80211 {
public:
    struct Device {
        enum class Mode { mesh, ibss, access_point, station, wds, monitor, other };

        std::string name;
        unsigned index = 0;
        std::uint32_t wiphy = 0;
        protocol::Station address = 0;
        Mode mode = Mode::other;
        std::optional<std::uint32_t> frequency;  ///< MHz. Absent until the interface has joined.
        std::optional<radio::Dbm> power;
        /// Of its channel: 20 MHz or more, or 0 for one that takes only the legacy rates.
        std::optional<int> width_mhz;
    };
    /// What a device can do on the band and the channel that it is on.
    struct Band {
        /// The driver's, which is the regulator's or lower.
        std::optional<radio::Dbm> channel_limit;
        /// The spatial streams under 802.11n, ac and ax, or 0 for a standard that it lacks.
        int ht_streams = 0;
        int vht_streams = 0;
        int he_streams = 0;
    };
    struct StationInfo {
        protocol::Station address = 0;
        std::optional<std::chrono::milliseconds> inactive;
        /// Of the last frame. The average lags a change of power, so it serves only without that.
        std::optional<int> signal_dbm;
        bool peered = false;  ///< In 802.11s.
        protocol::RadioCounters::Direction sent;
        protocol::RadioCounters::Direction received;
    };
    struct MeshPath {
        protocol::Station destination = 0;
        protocol::Station next_hop = 0;
    };
    struct MeshConfig {
        bool forwards = true;
        bool kernel_peers = false;  ///< Not wpa_supplicant.
        int rssi_threshold_dbm = 0;
    };
    enum class Scope { wiphy, interface };

    Nl80211();

    /// Nothing if the interface is gone or is not wireless.
    std::optional<Device> device(unsigned index);
    std::vector<Device> devices(std::uint32_t wiphy);
    /// For a device that has joined.
    Band band(const Device& device);
    /// What the regulatory rule for the device's channel allows any station, antenna included.
    std::optional<radio::Dbm> regulatory_limit(const Device& device);
    MeshConfig mesh_config(const Device& device);
    std::vector<StationInfo> stations(const Device& device);
    std::optional<StationInfo> station(const Device& device, protocol::Station address);
    /// Fills in the times of the device's channel, if its driver keeps them.
    void survey(const Device& device, protocol::RadioCounters& counters);
    std::vector<MeshPath> mesh_paths(const Device& device);
    /// These 802.11s stations, and the other addresses that their frames have come from, such as
    /// those of VLANs.
    std::vector<protocol::Station> addresses_of(const Device& device,
                                                std::vector<protocol::Station> stations);

    /// Tells the 802.11s peers that this node has lost its path to there.
    void send_path_error(const Device& device, protocol::Station destination);
    /// Tells an 802.11s peer to end the peering. The kernel's own frame for that is sent only once.
    void send_close(const Device& device, protocol::Station station);
    /// The kernel peers with it again as soon as they hear each other.
    void forget_station(const Device& device, protocol::Station station);
    /// Asks to change nothing, which only the privileged may.
    bool may_set(const Device& device);
    /// No power means automatic. Gives 0, or an errno value.
    int set_power(const Device& device, Scope scope, std::optional<radio::Dbm> power);

    static StationInfo read_station(const Attributes& answer);
    static std::optional<radio::Dbm> read_limit(const Attributes& domain, const Device& device);

private:
    void send_action(const Device& device, protocol::Station to,
                     std::span<const std::uint8_t> body);
    std::vector<MeshPath> paths(const Device& device, std::uint8_t command);
    static Device read_device(const Attributes& answer);

    GenericNetlink netlink_;
};

}  // namespace mlstc::platform
