#pragma once

#include <map>

#include "platform/nl80211.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

/// Takes HWMP off links that work one way at best. It would go on choosing them, since it believes
/// any peer whose broadcast arrives. Nothing that this does lasts: the kernel makes a peering or a
/// path again by itself.
class OneWayLinks {
public:
    explicit OneWayLinks(Nl80211& nl80211) : nl80211_(nl80211) {}

    /// `state` is of the last poll.
    void avoid(const Nl80211::Device& device, const RadioState& state,
               const std::vector<protocol::Station>& stations);
    /// To be called after each change.
    void note_power(const Nl80211::Device& device, Dbm power);

private:
    /// If the two peer again at the same power, the link works after all and is left alone.
    void unpeer(const Nl80211::Device& device, protocol::Station station);

    struct Unpeered {
        Dbm power;
        bool louder_since = false;
        bool works = false;  ///< It peered again at that power.
    };
    Nl80211& nl80211_;
    Dbm power_;
    std::map<protocol::Station, Unpeered> unpeered_;
};

}  // namespace mlstc::platform
