#pragma once

#include "platform/nl80211.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

/// Follows a wireless interface by its name, through going down, vanishing and coming back.
/// It needs no privilege.
class RadioReader {
public:
    explicit RadioReader(std::string name) : name_(std::move(name)) {}

    /// What cannot be read just now is given as it last was.
    RadioState poll();
    /// As of the last poll. Empty if the interface is gone, or is not wireless.
    const std::optional<Nl80211::Device>& device() const { return device_; }
    std::optional<Dbm> channel_limit() const { return channel_limit_; }
    Nl80211& nl80211() { return nl80211_; }

private:
    std::string name_;
    Nl80211 nl80211_;
    std::optional<Nl80211::Device> device_;
    unsigned wired_index_ = 0;  ///< Of an interface that is not worth asking about again.
    std::optional<Dbm> channel_limit_;
    int polls_to_review_ = 0;
    RadioState last_;
};

/// The name of an access point on the same radio, if there is one.
std::optional<std::string> access_point_beside(Nl80211& nl80211, const Nl80211::Device& device);

}  // namespace mlstc::platform
