#pragma once

#include <functional>
#include <map>

#include "platform/nl80211.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

/// Takes HWMP off links that work one way at best, by ending their peerings. It would go on
/// choosing them, since it believes any peer whose broadcast arrives. Nothing that this does lasts:
/// the kernel starts to peer again at the next beacon.
class OneWayLinks {
public:
    explicit OneWayLinks(Nl80211& nl80211) : nl80211_(nl80211) {}

    /// To be called at each poll of a mesh that forwards, with all its peers.
    void review_paths(const Nl80211::Device& device, const Stations& peers);
    /// Ends peerings while the peers can still hear that, so that they drop their paths too.
    void before_lowering(const Nl80211::Device& device, const Stations& stations);
    /// False if the kernel has none of them.
    bool unpeer(const Nl80211::Device& device, const Stations& stations);
    /// Adds what was heard of those that were unpeered since the last call, so that a link which
    /// gets better is noticed.
    void add_sightings(RadioState& state);

private:
    void note_paths(const Nl80211::Device& device);
    void report_lost_paths(const Nl80211::Device& device,
                           const std::function<bool(protocol::Station)>& gone);

    Nl80211& nl80211_;
    /// When each destination was last seen with each next hop.
    std::map<std::pair<protocol::Station, protocol::Station>, protocol::Time> paths_;
    std::map<protocol::Station, std::pair<Nl80211::StationInfo, protocol::Time>> last_seen_;
};

}  // namespace mlstc::platform
