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

}  // namespace

RadioState RadioReader::poll() {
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
    if (!before || before->frequency != device_->frequency || --polls_to_review_ <= 0) {
        polls_to_review_ = review_interval;
        if (const auto limit = nl80211_.channel_limit(*device_)) channel_limit_ = limit;
        last_.peering = device_->mode == Nl80211::Device::Mode::mesh;
        const auto mesh =
            last_.peering ? nl80211_.mesh_config(*device_) : Nl80211::MeshConfig{false};
        last_.flooded = mesh.forwards;
        last_.kernel_peers = mesh.kernel_peers;
    }
    // mac80211 refuses a power under 0 dBm.
    last_.limits = {{0}, std::max(Dbm{0}, channel_limit_.value_or(radio::highest_power))};
    last_.address = device_->address;
    last_.frequency = *device_->frequency;
    RadioState state = last_;
    state.power = device_->power;
    for (const auto& [address, inactive, signal, peered] : nl80211_.stations(*device_)) {
        if (inactive.value_or(1h) >= longest_inactive) continue;
        state.stations.push_back({address, signal, *inactive});
        if (peered) state.peers.push_back(address);
    }
    return state;
}

std::optional<std::string> access_point_beside(Nl80211& nl80211, const Nl80211::Device& device) {
    for (const auto& other : nl80211.devices()) {
        if (other.wiphy == device.wiphy && other.index != device.index &&
            other.mode == Nl80211::Device::Mode::access_point) {
            return other.name;
        }
    }
    return std::nullopt;
}

}  // namespace mlstc::platform
