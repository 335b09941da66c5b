// The other interfaces on the mesh's radio, whose power goes with the mesh's.
#pragma once

#include <map>
#include <set>

#include "platform/interface.hpp"
#include "platform/nl80211.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

struct Siblings {
    std::vector<Nl80211::Device> sharers;
    /// The name of one on another band of the same wiphy, which is a radio of its own.
    std::optional<std::string> other_band;
};

/// A monitor sends nothing, and does not count. One whose band is not known is taken to share.
Siblings siblings_of(const Nl80211::Device& device, const std::vector<Nl80211::Device>& all);

/// An interface works while it has joined a network, or looks for one.
enum class Activity { none, searching, joined };
Activity activity_of(const Nl80211::Device& device, LinkState link, protocol::Duration since_scan);

/// Follows those interfaces as they come and go. It needs no privilege.
class SharedRadio {
public:
    /// Fills in the state's sharers. `with_stations` adds their stations, and those stations'
    /// counters.
    void poll(Nl80211& nl80211, const Nl80211::Device& device, bool with_stations,
              RadioState& state);

private:
    std::vector<Nl80211::Device> working(std::vector<Nl80211::Device> all);
    /// The interfaces that have sent a management frame since the last call, and had no
    /// acknowledgement. That is all that shows of a station which is too far away to join.
    std::set<unsigned> unanswered();

    NetlinkEvents scans_{"nl80211", "scan"};
    NetlinkEvents frames_{"nl80211", "mlme"};
    std::map<unsigned, protocol::Time> scanned_at_;  ///< For the interfaces that are searching.
};

}  // namespace mlstc::platform
