#pragma once

#include "platform/shared_radio.hpp"

namespace mlstc::platform {

/// Follows a wireless interface by its name, through going down, vanishing and coming back.
/// It needs no privilege.
class RadioReader {
public:
    explicit RadioReader(std::string name) : name_(std::move(name)) {}

    /// What cannot be read just now is given as it last was.
    RadioState poll(Extras extras);
    /// As of the last poll. Empty if the interface is gone, or is not wireless.
    const std::optional<Nl80211::Device>& device() const { return device_; }
    Nl80211& nl80211() { return nl80211_; }

private:
    RadioState poll_mesh(bool busy_time_too);

    std::string name_;
    Nl80211 nl80211_;
    std::optional<Nl80211::Device> device_;
    /// These two are from when the interface was first seen to be wireless, and outlast it.
    std::optional<Nl80211::Device> last_device_;
    std::optional<SharedRadio> shared_;
    unsigned wired_index_ = 0;  ///< Of an interface that is not worth asking about again.
    int polls_to_review_ = 0;
    std::uint64_t bytes_ = 0;  ///< Of all stations, at the last poll.
    RadioState last_;
};

/// The newest standard that a device which has joined can use on its channel. Nothing if the driver
/// does not give the channel's width.
std::optional<radio::Phy> phy_of(const Nl80211::Device& device, const Nl80211::Band& band);

/// Fills in the stations and their counters, from the driver's list.
void add_stations(RadioState& state, Nl80211::Device::Mode mode,
                  const std::vector<Nl80211::StationInfo>& stations);

}  // namespace mlstc::platform
