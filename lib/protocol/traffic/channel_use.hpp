#pragma once

#include "protocol/links/neighbours.hpp"
#include "protocol/traffic/traffic_meter.hpp"
#include "protocol/wire/budget.hpp"

namespace mlstc::protocol {

/// How full the channel is at this node. Its own counters show only its own links, so every
/// datagram tells how much its sender transmits, and each node adds up what it hears.
class ChannelUse {
public:
    ChannelUse(const Config& config, const View& view, const Budget& budget,
               const Neighbours& neighbours, const TrafficMeter& meter)
        : config_(config), view_(view), budget_(budget), neighbours_(neighbours), meter_(meter) {}

    /// For each of the meter's readings, which covers this time. True if this node's airtime has
    /// grown so much that its neighbours should be told at once.
    bool sample(Duration time);
    /// True if it has changed the utilisation.
    bool receive(Time now, const Arrival& arrival);

    /// For Packet.airtime.
    std::uint32_t announcement(Time now) const { return meter_.works(now) ? announced_ : 0; }
    /// The mesh's airtime here, over the time that other networks leave it.
    double utilisation(Time now) const;
    /// The share of the time that other networks take, if the driver can tell.
    std::optional<double> foreign(Time now) const;

private:
    struct Report {
        Station station = 0;
        double airtime = 0;
        Time until;
        std::uint32_t counter = 0;  ///< Of the packet. One with no higher a count is a replay.
    };

    double mesh_airtime(Time now) const;

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const Neighbours& neighbours_;
    const TrafficMeter& meter_;
    std::map<Handle, Report> reports_;
    std::uint32_t announced_ = 0;
    double usual_airtime_ = 0;  ///< Of this node lately, and so as its neighbours know it.
};

}  // namespace mlstc::protocol
