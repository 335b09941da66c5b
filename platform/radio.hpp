#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocol/types.hpp"

namespace mlstc::platform {

using radio::Dbm;

/// What a radio can tell at one moment.
struct RadioState {
    /// What the hardware and the regulator allow.
    radio::PowerRange limits{radio::lowest_power, radio::highest_power};
    protocol::Station address = 0;
    bool peering = false;
    bool flooded = false;
    /// The kernel makes the peerings, and so makes one again by itself if it is ended.
    bool kernel_peers = false;
    /// The stations heard since the last poll.
    std::vector<protocol::Sighting> stations;
    /// Those of them that are 802.11s peers.
    std::vector<protocol::Station> peers;
    /// In MHz: the last that it was on, or 0.
    std::uint32_t frequency = 0;
    /// What the driver says that its power is.
    std::optional<Dbm> power;
    /// What the power really is, if that is not what it was told.
    std::optional<Dbm> real_power;
    /// The power since the last poll is not known.
    bool in_doubt = false;
    /// Requests have no lasting effect.
    bool uncontrolled = false;
    /// Why power is not under control just now, if it is not.
    std::string trouble;
};

class Radio {
public:
    virtual ~Radio() = default;

    /// To be called about once a second. It also finishes what set() could not do at once.
    virtual RadioState poll() = 0;
    virtual void set(Dbm power) = 0;
    /// Ends the peering with a station that is heard, but is thought not to hear this radio.
    /// 802.11s would go on routing over that link. If the two peer again, they are left alone.
    virtual void unpeer(protocol::Station /*station*/) {}
};

}  // namespace mlstc::platform
