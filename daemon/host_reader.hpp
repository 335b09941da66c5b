#pragma once

#include "daemon/options.hpp"
#include "platform/routing_probe.hpp"
#include "platform/wiring.hpp"

namespace mlstc::service {

/// All that the kernel has told of the radio and the network around it.
struct Host {
    protocol::Time read_at;
    platform::RadioState radio;
    platform::Wiring wiring;
    protocol::Wires wires;
    /// The last that was found. It stays for a while, so that a routing daemon's restart changes no
    /// plan.
    std::optional<platform::RoutingProtocol> routing;
};

/// Reads the host, and its slowly changing parts less often than the radio.
class HostReader {
public:
    explicit HostReader(const Options& options)
        : interface_(options.interface), radio_(options.radio.interface), udp_(options.udp) {}

    /// To be called about once a second.
    const Host& read(platform::Radio& radio, platform::Extras extras);

private:
    std::string interface_;
    std::string radio_;
    platform::UdpOptions udp_;
    Host host_;
    unsigned reads_ = 0;
    protocol::Time routing_found_at_;
};

}  // namespace mlstc::service
