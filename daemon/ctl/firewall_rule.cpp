#include "daemon/ctl/firewall_rule.hpp"

#include "base/text.hpp"
#include "daemon/transport.hpp"

namespace mlstc::ctl {
namespace {

std::string shell_word(std::string_view text) {
    std::string word = "'";
    for (const char letter : printable(text))
        word += letter == '\'' ? R"('\'')" : std::string{letter};
    return word + "'";
}

}  // namespace

// Nodes answer each other by unicast, which over IPv6 takes neighbour discovery too.
std::string firewall_rule(const platform::UdpOptions& options, const std::string& device) {
    const std::string cure = service::firewall_cure(options, device);
    if (!platform::exists("/etc/config/firewall") && !platform::exists("/etc/openwrt_release"))
        return options.ipv4 ? cure : cure + ", and IPv6 neighbour discovery";
    // With no `src` it would be an output rule, and `*` covers a device that is in no zone.
    return fmt::format(
        "{0}, by running: uci set firewall.mlstcd_{1}=rule; for o in src='*' device={2} "
        "proto='udp icmpv6' dest_port={1} icmp_type='neighbour-solicitation "
        "neighbour-advertisement' target=ACCEPT; do uci set \"firewall.mlstcd_{1}.$o\"; done; "
        "uci commit firewall; service firewall reload",
        cure, options.port, shell_word(device));
}

}  // namespace mlstc::ctl
