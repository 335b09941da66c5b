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
    void avoid(const Nl80211::Device& device, const RadioState& state, const BadLinks& bad);
    /// Ends peerings while the peers can still hear that, so that they drop their paths too.
    void before_change(const Nl80211::Device& device, const RadioState& state, Dbm power,
                       const BadLinks& bad);
    void after_change(const Nl80211::Device& device, const RadioState& state, Dbm power,
                      const BadLinks& bad);

private:
    void forget_paths(const Nl80211::Device& device, const std::vector<protocol::Station>& peers);
    /// If the two peer again at the same power, the link works after all and is left alone.
    void unpeer(const Nl80211::Device& device, protocol::Station station);

    struct Unpeered {
        Dbm power;
        bool louder_since = false;
        bool works = false;  ///< It peered again at that power.
    };
    Nl80211& nl80211_;
    Dbm power_ = radio::highest_power;
    std::map<protocol::Station, Unpeered> unpeered_;
};

}  // namespace mlstc::platform
