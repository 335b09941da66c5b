#include "platform/routing_probe.hpp"

#include <array>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/batman.hpp"
#include "platform/files.hpp"

namespace mlstc::platform {
namespace {

using radio::Routing;

/// Each protocol's UDP port, as IANA assigns it.
constexpr std::array<std::pair<int, RoutingProtocol>, 3> daemons{
    {{6696, {"Babel", Routing::hops}},
     {698, {"OLSR", Routing::hops}},
     {269, {"OLSRv2", Routing::airtime}}}};

std::optional<RoutingProtocol> find_batman() {
    for (const Interface& interface : list_interfaces()) {
        if (!interface.batman()) continue;
        const auto [algorithm, interval] = batman_settings(interface.index);
        if (algorithm == "BATMAN_V") return {{"batman-adv V", Routing::airtime}};
        if (algorithm == "BATMAN_IV") return {{"batman-adv IV", Routing::hops, interval}};
    }
    return std::nullopt;
}

/// Unlike /proc/net, these are there under systemd's ProcSubset=pid.
std::string udp_sockets() {
    std::string tables;
    for (const char* path : {"/proc/self/net/udp", "/proc/self/net/udp6"}) {
        try {
            tables += read_file(path, std::size_t{1} << 20U);
        } catch (const Error&) {
            continue;  // There may be no IPv6.
        }
    }
    return tables;
}

}  // namespace

std::optional<RoutingProtocol> find_routing_protocol(bool forwards) {
    if (forwards) return {{"802.11s", Routing::airtime}};
    if (const auto batman = find_batman()) return batman;
    const std::string sockets = udp_sockets();
    for (const auto& [port, protocol] : daemons) {
        // A local port is followed by the remote address, which is all zeros for a listener.
        if (sockets.find(fmt::format(":{:04X} 00000000", port)) != std::string::npos)
            return protocol;
    }
    return std::nullopt;
}

}  // namespace mlstc::platform
