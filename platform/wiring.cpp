#include "platform/wiring.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mlstc::platform {
namespace {

/// The kernel allows no device to lie under itself, and no stack this deep.
constexpr int deepest = 9;

/// Whether frames sent on `upper` may leave by `lower`.
bool lies_on(const Interfaces& all, const Interface& upper, const Interface& lower, int depth = 0) {
    return upper.index == lower.index ||
           (depth < deepest && std::ranges::any_of(all, [&](const Interface& next) {
                return (next.master == upper.index || next.index == upper.parent) &&
                       lies_on(all, next, lower, depth + 1);
            }));
}

const Interface& carrier_of(const Interfaces& all, const Interface& named,
                            const UdpOptions& options) {
    const bool by_ipv6 = !options.ipv4 && options.peers.empty();
    const auto addressed = [&](const Interface& device) {
        return by_ipv6 ? device.has_ipv6 : device.has_ipv4 || (device.has_ipv6 && !options.ipv4);
    };
    const Interface* at = &named;
    for (int depth = 0; depth < deepest; ++depth) {
        const Interface* master = find_in(all, at->master);
        const bool lacks_ipv6 = by_ipv6 && (at->ipv6_disabled || (at->carrier && !at->has_ipv6));
        if (master == nullptr || !(master->bridge() || (master->batman() && lacks_ipv6))) break;
        at = master;
    }
    if (at == &named || addressed(*at)) return *at;
    // A bridge that filters VLANs has its addresses on those.
    const auto vlan = std::ranges::find_if(
        all, [&](const Interface& other) { return other.parent == at->index && addressed(other); });
    return vlan != all.end() ? *vlan : *at;
}

}  // namespace

bool is_cable(const Interfaces& all, const Interface& device,
              const std::function<bool(unsigned index)>& is_wireless) {
    bool any = false;
    for (const Interface& lower : all) {
        if (!lower.carrier || lower.parent != 0 || lower.bridge() || !lies_on(all, device, lower))
            continue;
        const std::string& kind = lower.kind;
        if (!(kind.empty() || kind == "dsa" || kind == "veth" || kind == "bond") ||
            is_wireless(lower.index))
            return false;
        any = true;
    }
    return any && device.carrier;
}

Wiring find_wiring(const Interfaces& all, const std::string& interface, const std::string& radio,
                   const UdpOptions& options) {
    const Interface* named = find_in(all, interface);
    if (named == nullptr) return {};
    Wiring wiring{carrier_of(all, *named, options), named->address};
    for (const Interface& other : all) {
        if (other.batman() && lies_on(all, *wiring.device, other)) wiring.batman = other.index;
        if (other.name == radio) wiring.over_radio = lies_on(all, *wiring.device, other);
        if (other.has_ipv4 && (other.name != "lo" || interface == "lo"))
            wiring.host_has_ipv4 = true;
    }
    return wiring;
}

std::string Wiring::fault(bool ipv4) const {
    if (!device) return "";
    const std::string name = quote(device->name);
    if (!device->up) return name + " is down; bring it up";
    if (ipv4) {
        return host_has_ipv4 ? ""
                             : name +
                                   " has no IPv4 address, so other nodes drop its datagrams; "
                                   "give it one, or leave out --ipv4 on every node";
    }
    if (device->ipv6_disabled) {
        return fmt::format(
            "IPv6 is disabled on {}; set its disable_ipv6 to 0 with sysctl, or give "
            "--ipv4 on every node",
            name);
    }
    if (device->has_ipv6) return "";
    return name + (device->carrier
                       ? " has no IPv6 link-local address; give it one, or give --ipv4 on "
                         "every node"
                       : " has no carrier; join the mesh");
}

}  // namespace mlstc::platform
