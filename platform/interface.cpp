#include "platform/interface.hpp"

#include <net/if.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

// These go by what those above have defined.
#include <linux/ipv6.h>
#include <linux/rtnetlink.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "platform/files.hpp"
#include "platform/netlink.hpp"

namespace mlstc::platform {
namespace {

/// A dump is cut short if the table changes meanwhile.
constexpr int dump_tries = 3;

Interface read_link(const ifinfomsg& header, const Attributes& link) {
    const Attributes info = link.nested(IFLA_LINKINFO);
    Interface found{link.text(IFLA_IFNAME), static_cast<unsigned>(header.ifi_index),
                    link.station(IFLA_ADDRESS), info.text(IFLA_INFO_KIND),
                    link.get<std::uint32_t>(IFLA_MASTER).value_or(0)};
    if (found.kind == "vlan") found.parent = link.get<std::uint32_t>(IFLA_LINK).value_or(0);
    if (found.kind == "vxlan")
        found.parent = info.nested(IFLA_INFO_DATA).get<std::uint32_t>(IFLA_VXLAN_LINK).value_or(0);
    found.up = (header.ifi_flags & IFF_UP) != 0;
    found.carrier = (header.ifi_flags & IFF_RUNNING) != 0;
    // The service's sandbox hides /proc/sys, which shows the same settings.
    const auto settings =
        link.nested(IFLA_AF_SPEC)
            .nested(AF_INET6)
            .get<std::array<std::int32_t, DEVCONF_DISABLE_IPV6 + 1>>(IFLA_INET6_CONF);
    found.ipv6_disabled = !settings || settings->back() != 0;
    return found;
}

}  // namespace

Interfaces list_interfaces() {
    for (int i = 0; i < dump_tries; ++i) {
        Interfaces all;
        const auto on_link = [&](const ifinfomsg& header, const Attributes& link) {
            all.push_back(read_link(header, link));
        };
        const auto on_address = [&](const ifaddrmsg& header, const Attributes&) {
            const auto owner = std::ranges::find(all, header.ifa_index, &Interface::index);
            if (owner == all.end()) return;
            if (header.ifa_family == AF_INET) owner->has_ipv4 = true;
            if (header.ifa_family == AF_INET6) owner->has_ipv6 = true;
        };
        if (dump_table(NETLINK_ROUTE, RTM_GETLINK, ifinfomsg{}, on_link) &&
            dump_table(NETLINK_ROUTE, RTM_GETADDR, ifaddrmsg{}, on_address)) {
            return all;
        }
    }
    return {};
}

const Interface* find_in(const Interfaces& all, const std::string& name) {
    const auto found = std::ranges::find(all, name, &Interface::name);
    return found != all.end() ? &*found : nullptr;
}

const Interface* find_in(const Interfaces& all, unsigned index) {
    const auto found = std::ranges::find(all, index, &Interface::index);
    return found != all.end() ? &*found : nullptr;
}

LinkState link_state_of(const std::string& name) {
    ifreq request{};
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    const Fd any(socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    if (ioctl(any.get(), SIOCGIFFLAGS, &request) != 0)
        return errno == ENODEV ? LinkState::down : LinkState::up;
    if ((request.ifr_flags & IFF_UP) == 0) return LinkState::down;
    return (request.ifr_flags & IFF_RUNNING) != 0 ? LinkState::running : LinkState::up;
}

unsigned index_of(const std::string& name) {
    return name.size() < IFNAMSIZ ? if_nametoindex(name.c_str()) : 0;
}

unsigned require_interface(const std::string& name) {
    if (const unsigned index = index_of(name)) return index;
    std::string names;
    for (const Interface& other : list_interfaces()) {
        if (names.size() < 100) names += (names.empty() ? "" : ", ") + printable(other.name);
    }
    throw Error("there is no interface {}; create it first, or name one of {}", quote(name), names);
}

}  // namespace mlstc::platform
