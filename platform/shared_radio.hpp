// The other interfaces on the mesh's radio, whose power goes with the mesh's.
#pragma once

#include <map>
#include <set>

#include "platform/nl80211.hpp"
#include "platform/radio.hpp"

namespace mlstc::platform {

struct Siblings {
    std::vector<Nl80211::Device> sharers;
    /// The name of one on another band of the same wiphy, which is a radio of its own.
    std::optional<std::string> other_band;
};

/// An interface works if it is on a channel, or if its index is among those that look for a
/// network. A monitor sends nothing, and does not count.
Siblings siblings_of(const Nl80211::Device& device, const std::vector<Nl80211::Device>& all,
                     const std::set<unsigned>& searching = {});

/// Follows those interfaces as they come and go. It needs no privilege.
class SharedRadio {
public:
    /// Fills in the state's sharers. `with_stations` adds their stations, and those stations'
    /// counters.
    void poll(Nl80211& nl80211, const Nl80211::Device& device, bool with_stations,
              RadioState& state);

private:
    std::set<unsigned> searching(const std::vector<Nl80211::Device>& all);
    /// The interfaces that have sent a management frame since the last call, and had no
    /// acknowledgement. That is all that shows of a station which is too far away to join.
    std::set<unsigned> unanswered();

    NetlinkEvents scans_{"nl80211", "scan"};
    NetlinkEvents frames_{"nl80211", "mlme"};
    std::map<unsigned, protocol::Time> scanned_at_;
};

}  // namespace mlstc::platform
