#include "platform/batman.hpp"

#include <linux/batman_adv.h>
#include <netlink/attr.h>

#include "platform/nl80211.hpp"
#include "platform/wiring.hpp"

namespace mlstc::platform {
namespace {

/// Three of the slowest usual hellos. batman-adv lists a dead neighbour for minutes.
constexpr std::uint32_t longest_silence_ms = 15'000;

auto naming(unsigned mesh) {
    return [mesh](nl_msg* message) { nla_put_u32(message, BATADV_ATTR_MESH_IFINDEX, mesh); };
}

}  // namespace

BatmanSettings batman_settings(unsigned mesh) {
    BatmanSettings settings;
    GenericNetlink(BATADV_NL_NAME)
        .request(BATADV_CMD_GET_MESH_INFO, 0, naming(mesh), [&](const Attributes& answer) {
            settings.algorithm = answer.text(BATADV_ATTR_ALGO_NAME);
            if (const auto ms = answer.get<std::uint32_t>(BATADV_ATTR_ORIG_INTERVAL))
                settings.originator_interval = std::chrono::milliseconds(*ms);
        });
    return settings;
}

protocol::Wires batman_wires(const Interfaces& all, unsigned mesh) {
    protocol::Wires wires;
    std::vector<unsigned> cables;
    Nl80211 nl80211;
    const auto is_wireless = [&](unsigned index) { return nl80211.device(index).has_value(); };
    for (const Interface& port : all) {
        if (port.master != mesh || !is_cable(all, port, is_wireless)) continue;
        cables.push_back(port.index);
        wires.ports.push_back(port.address);
    }
    if (cables.empty()) return wires;
    GenericNetlink(BATADV_NL_NAME)
        .request(BATADV_CMD_GET_NEIGHBORS, NLM_F_DUMP, naming(mesh), [&](const Attributes& row) {
            if (std::ranges::count(cables, row.get<std::uint32_t>(BATADV_ATTR_HARD_IFINDEX)) > 0 &&
                row.get<std::uint32_t>(BATADV_ATTR_LAST_SEEN_MSECS) < longest_silence_ms)
                wires.neighbours.push_back(row.station(BATADV_ATTR_NEIGH_ADDRESS));
        });
    std::ranges::sort(wires.neighbours);
    return wires;
}

}  // namespace mlstc::platform
