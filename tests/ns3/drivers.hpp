// What Linux's drivers would report of the judge's radios. Like network.hpp, it is read as C++17
// and as C++20.
#pragma once

#include "network.hpp"
#include "protocol/traffic/counters.hpp"

namespace mlstc::on_ns3 {

/// It also has each radio send beacons, as 802.11s does, so that its neighbours get signal
/// readings.
class Drivers {
public:
    /// Stations are numbered from 1.
    struct Station {
        protocol::RadioCounters::Link link;
        SimTime heard_at{};
    };
    struct Radio {
        std::vector<Station> stations;  ///< By node, this one included.
        SimTime busy{};
        double radiated_joules = 0;  ///< Of all frames, retries and acknowledgements included.
    };

    /// For every node of the Network.
    Drivers();
    Drivers(const Drivers&) = delete;

    const Radio& of(std::size_t node) const { return radios_[node]; }

private:
    std::vector<Radio> radios_;
};

}  // namespace mlstc::on_ns3
