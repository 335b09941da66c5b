#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/traffic/counters.hpp"
#include "protocol/types.hpp"
#include "radio/phy.hpp"

namespace mlstc::platform {

using radio::Dbm;

/// What a radio can tell at one moment.
struct RadioState {
    /// What the hardware and the regulator allow.
    radio::PowerRange limits{radio::lowest_power, radio::highest_power};
    /// On its channel. Some drivers lower this to their own hardware's maximum.
    std::optional<Dbm> legal_limit;
    /// The most that another station on the channel may send with.
    std::optional<Dbm> others_limit;
    /// The power that the radio would have without this daemon. Empty until it has joined.
    std::optional<Dbm> found_power;
    protocol::Station address = 0;
    bool peering = false;
    bool flooded = false;
    /// The kernel makes the peerings, and so makes one again by itself if it is ended.
    bool kernel_peers = false;
    /// drop_hellos() has been called, and works.
    bool drops_hellos = false;
    /// 802.11s makes no new peering under this signal. 0 means that there is no threshold.
    int rssi_threshold_dbm = 0;
    /// The stations heard since the last poll.
    std::vector<protocol::Sighting> stations;
    /// Every 802.11s peer, even one whose beacons are too faint for a sighting.
    std::vector<protocol::Station> peers;
    protocol::RadioCounters counters;
    protocol::Sharers sharers;
    /// The name of an interface on another band of the same wiphy.
    std::optional<std::string> other_band;
    /// In MHz: the last that it was on, or 0.
    std::uint32_t frequency = 0;
    /// As it last was. Empty if the driver does not tell.
    std::optional<radio::Phy> phy;
    /// What the driver says that its power is.
    std::optional<Dbm> power;
    /// What the power really is, if that is not what it was told.
    std::optional<Dbm> real_power;
    /// How long the driver takes over a request for another power, on average.
    protocol::Duration change_time{};
    /// The power since the last poll is not known.
    bool in_doubt = false;
    /// Requests have no lasting effect.
    bool uncontrolled = false;
    /// Why power is not under control just now, if it is not.
    std::string trouble;
    /// A fault of the driver that leaves the power under control.
    std::string quirk;
};

struct PowerWish {
    Dbm power;
    bool safe = false;  ///< It is the node's safe power.
    /// The operator has set the safe power. If not, the power that was found is never exceeded.
    bool max_given = false;

    bool operator==(const PowerWish&) const = default;
};

/// What a poll asks for beyond the usual. Either may take a driver long.
struct Extras {
    bool busy_time = false;
    bool sharers_stations = false;
};

using Stations = std::vector<protocol::Station>;

/// Any call may last as long as the driver likes.
class Radio {
public:
    virtual ~Radio() = default;

    /// To be called about once a second. It also finishes what set() could not do at once.
    virtual RadioState poll(Extras extras) = 0;
    /// `one_way` would not hear that power, so their 802.11s peerings are to end first.
    virtual void set(const PowerWish& wish, const Stations& one_way) = 0;
    virtual void unpeer(const Stations& /*one_way*/) {}
    /// Has the routing protocol's hellos from these stations dropped, and from no others. With no
    /// list, it takes away all that dropping them needs.
    virtual void drop_hellos(const std::optional<Stations>& /*stations*/) {}
};

}  // namespace mlstc::platform
