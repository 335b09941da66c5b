// The packets that the nodes send each other, and a count of those that arrive.
#pragma once

#include <ns3/ipv4-interface-container.h>
#include <ns3/node-container.h>
#include <ns3/nstime.h>
#include <ns3/random-variable-stream.h>
#include <ns3/socket.h>

#include <cstdint>
#include <vector>

#include "scenario.hpp"

namespace judge {

/// Counts only the packets that were sent in the measured time.
struct PacketCounts {
    std::uint64_t offered = 0;
    std::uint64_t delivered = 0;
    double total_delay_seconds = 0;
    std::uint64_t arrivals =
        0;  ///< Unlike the others: in the measured time, whenever they were sent.
};

/// Poisson UDP traffic between random pairs, or each way between random nodes and the gateway.
/// It starts by itself when the simulation runs.
class Traffic {
public:
    Traffic(const Scenario& scenario, const ns3::NodeContainer& nodes,
            ns3::Ipv4InterfaceContainer addresses);
    Traffic(const Traffic&) = delete;
    Traffic& operator=(const Traffic&) = delete;

    const PacketCounts& counts() const { return counts_; }

private:
    bool is_measured(const ns3::Time& sent) const;
    void send_next();
    void receive(ns3::Ptr<ns3::Socket> socket);

    const Scenario& scenario_;
    ns3::Ipv4InterfaceContainer addresses_;
    std::vector<ns3::Ptr<ns3::Socket>> sockets_;
    ns3::Ptr<ns3::UniformRandomVariable> random_;
    PacketCounts counts_;
};

}  // namespace judge
