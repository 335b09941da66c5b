#include "platform/new_stations.hpp"

#include <linux/nl80211.h>

#include <utility>

namespace mlstc::platform {
namespace {

/// Two nodes that each end the other's peering must not do so as fast as the air allows.
constexpr std::chrono::milliseconds batch_gap{20};

}  // namespace

NewStations::NewStations(EventLoop& loop, Handler handler)
    : handler_(std::move(handler)), rest_(loop, [this] { tell(); }) {
    if (events_.fd() >= 0)
        readable_.emplace(loop, events_.fd(), Readiness::For::reading, [this] { take_events(); });
}

void NewStations::take_events() {
    events_.take([&](std::uint8_t command, const Attributes& event) {
        if (command == NL80211_CMD_NEW_STATION) waiting_.push_back(event.station(NL80211_ATTR_MAC));
    });
    if (!resting_) tell();
}

void NewStations::tell() {
    resting_ = !waiting_.empty();
    if (!resting_) return;
    rest_.set(batch_gap);
    handler_(std::exchange(waiting_, {}));
}

}  // namespace mlstc::platform
