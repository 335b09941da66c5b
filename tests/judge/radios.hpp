// The Wi-Fi channel, and each node's radio on it.
#pragma once

#include <ns3/net-device-container.h>
#include <ns3/node-container.h>

#include "scenario.hpp"

namespace judge {

/// What one radio has sent in the measured time, retries and acknowledgements included.
struct Transmitted {
    double seconds = 0;
    double joules = 0;
};

/// Gives each node a radio at its site's power. Returns the devices that IP is to run on.
ns3::NetDeviceContainer install_radios(const Scenario& scenario, const ns3::NodeContainer& nodes);

/// While the simulation runs, adds what the node sends to `total`, which must outlive the run.
void meter_radio(const Scenario& scenario, const ns3::Node& node, Transmitted& total);

}  // namespace judge
