#pragma once

#include <functional>

#include "platform/interface.hpp"
#include "platform/udp.hpp"

namespace mlstc::platform {

/// How the cluster's datagrams get to the radio, on a host that may have bridges and batman-adv.
struct Wiring {
    /// The device that carries them. Empty if the named interface does not exist.
    std::optional<Interface> device;
    protocol::Station address = 0;  ///< Of the named interface.
    unsigned batman = 0;            ///< The index of a bat0 that they pass through, if any.
    bool over_radio = false;
    bool host_has_ipv4 = false;

    /// Whether datagrams go further than the sender's neighbours.
    bool floods(bool radio_forwards) const { return batman != 0 || (over_radio && radio_forwards); }
    /// Why datagrams cannot leave the device, or would be dropped where they arrive.
    std::string fault(bool ipv4) const;
};

/// Whether the device's frames leave by cables alone, through any VLAN, VXLAN or bridge. Another
/// kind of tunnel may well lead over a radio.
bool is_cable(const Interfaces& all, const Interface& device,
              const std::function<bool(unsigned index)>& is_wireless);

/// A bridge's port receives nothing itself, so the bridge takes its place. A port of bat0 serves as
/// it is, if it can: there datagrams reach only neighbours, which costs the mesh least.
Wiring find_wiring(const Interfaces& all, const std::string& interface, const std::string& radio,
                   const UdpOptions& options);

}  // namespace mlstc::platform
