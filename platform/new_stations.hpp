#pragma once

#include "platform/event_loop.hpp"
#include "platform/netlink.hpp"

namespace mlstc::platform {

/// Tells of each station that the kernel adds, on any radio. In 802.11s that starts a peering.
class NewStations {
public:
    using Handler = std::function<void(std::vector<protocol::Station>)>;

    /// The first is told at once, and those that follow it in batches.
    NewStations(EventLoop& loop, Handler handler);

private:
    void take_events();
    void tell();

    Handler handler_;
    NetlinkEvents events_{"nl80211", "mlme"};
    std::vector<protocol::Station> waiting_;
    bool resting_ = false;
    Timer rest_;
    std::optional<Readiness> readable_;
};

}  // namespace mlstc::platform
