#include "platform/radio_reader.hpp"

#include <net/if.h>

#include "base/error.hpp"
#include "base/text.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;

/// The limit takes a dump of every channel, so it is read less often than the rest.
constexpr int review_interval = 10;
/// A dead link keeps its last signal for ever. Only this shows that it is stale.
constexpr auto longest_inactive = 1500ms;
/// The channel's busy time is as dear to read, unless so many bytes a poll make it matter.
constexpr std::uint64_t bytes_worth_a_survey = 50'000;

}  // namespace

RadioState RadioReader::poll(Extras extras) {
    RadioState state = poll_mesh(extras.busy_time);
    if (device_) last_device_ = device_;
    if (!last_device_) return state;
    if (!shared_) shared_.emplace();
    shared_->poll(nl80211_, *last_device_, extras.sharers_stations, state);
    return state;
}

RadioState RadioReader::poll_mesh(bool busy_time_too) {
    const unsigned index = if_nametoindex(name_.c_str());
    const auto before = std::exchange(
        device_, index != 0 && index != wired_index_ ? nl80211_.device(index) : std::nullopt);
    if (!device_ && last_.address == 0) wired_index_ = index;
    if (!device_ || !device_->frequency) {
        RadioState state = last_;
        if (device_) state.address = last_.address = device_->address;
        state.trouble = fmt::format("{} {}", quote(name_),
                                    index == 0 ? "does not exist"
                                    : device_  ? "has not joined a network"
                                               : "is not wireless");
        return state;
    }
    // A new legal limit changes the power too, and must not pass for the operator's doing.
    if (!before || before->frequency != device_->frequency ||
        before->width_mhz != device_->width_mhz || before->power != device_->power ||
        --polls_to_review_ <= 0) {
        polls_to_review_ = review_interval;
        if (const auto band = nl80211_.band(*device_); band.channel_limit) {
            last_.legal_limit = band.channel_limit;
            last_.others_limit = std::max(band.channel_limit, nl80211_.regulatory_limit(*device_));
            last_.phy = phy_of(*device_, band);
        }
        last_.peering = device_->mode == Nl80211::Device::Mode::mesh;
        const auto mesh =
            last_.peering ? nl80211_.mesh_config(*device_) : Nl80211::MeshConfig{false};
        last_.flooded = mesh.forwards;
        last_.kernel_peers = mesh.kernel_peers;
        last_.rssi_threshold_dbm = mesh.rssi_threshold_dbm;
    }
    // mac80211 refuses a power under 0 dBm.
    last_.limits = {{0}, std::max(Dbm{0}, last_.legal_limit.value_or(radio::highest_power))};
    last_.address = device_->address;
    last_.frequency = *device_->frequency;
    RadioState state = last_;
    state.power = device_->power;
    const auto stations = nl80211_.stations(*device_);
    add_stations(state, device_->mode, stations);
    std::uint64_t bytes = 0;
    for (const auto& station : stations) {
        if (station.peered) state.peers.push_back(station.address);
        bytes += station.sent.bytes + station.received.bytes;
    }
    const bool has_traffic = bytes - std::exchange(bytes_, bytes) >= bytes_worth_a_survey;
    // brcmfmac's survey is a scan of every channel.
    const bool keeps_times = !stations.empty() && stations[0].inactive;
    if (busy_time_too && keeps_times && (has_traffic || polls_to_review_ == review_interval))
        nl80211_.survey(*device_, state.counters);
    return state;
}

std::optional<radio::Phy> phy_of(const Nl80211::Device& device, const Nl80211::Band& band) {
    using radio::Standard;
    if (!device.width_mhz) return std::nullopt;
    const int width = *device.width_mhz;
    // mac80211's IBSS takes 802.11ac only for a channel that is too wide for 802.11n.
    const bool takes_vht = band_ghz(*device.frequency) == 5 &&
                           (device.mode != Nl80211::Device::Mode::ibss || width > 40);
    for (const radio::Phy phy : {radio::Phy{Standard::ax, width, band.he_streams},
                                 {Standard::ac, width, takes_vht ? band.vht_streams : 0},
                                 {Standard::n, width, band.ht_streams}}) {
        if (width > 0 && phy.streams > 0) return phy.allowed();
    }
    return radio::Phy{Standard::legacy};
}

void add_stations(RadioState& state, Nl80211::Device::Mode mode,
                  const std::vector<Nl80211::StationInfo>& stations) {
    for (const auto& [address, inactive, signal, peered, sent, received] : stations) {
        // brcmfmac gives no inactive time in IBSS. All its neighbours then share one signal, and
        // the whole interface's counters.
        const bool own_figures = inactive || stations.size() == 1;
        if (own_figures || state.counters.links.empty())
            state.counters.links.push_back({own_figures ? address : 0, sent, received, signal});
        if (inactive >= longest_inactive) continue;
        state.stations.push_back({address, own_figures ? signal : std::nullopt,
                                  inactive.value_or(0ms),
                                  peered || mode == Nl80211::Device::Mode::ibss});
    }
}

}  // namespace mlstc::platform
