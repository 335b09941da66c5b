#include "protocol/wire/load_report.hpp"

#include <wire.pb.h>

namespace mlstc::protocol {

LoadReport::Link LoadReport::link_to(Handle node) const {
    const auto found = std::ranges::find(links, node, &Link::node);
    return found != links.end() ? *found : Link{node};
}

double LoadReport::sent_mbps() const {
    double kbps = other_kbps;
    for (const Link& link : links) kbps += link.sent_kbps;
    return kbps / 1000;
}

std::string encode(const LoadReport& report) {
    wire::LoadReport out;
    for (const auto& [node, sent_kbps, received_kbps] : report.links) {
        out.add_nodes(node);
        out.add_rates(sent_kbps);
        out.add_rates(received_kbps);
    }
    out.set_other_rate(report.other_kbps);
    out.set_power(report.power.value);
    out.set_utilisation(to_thousandths(report.utilisation));
    if (report.charge_percent) out.set_charge(*report.charge_percent);
    return out.SerializeAsString();
}

LoadReport decode_load_report(const std::string& body) {
    wire::LoadReport in;
    if (!in.ParseFromString(body) || in.rates_size() != 2 * in.nodes_size()) return {};
    LoadReport report{{},
                      in.other_rate(),
                      std::clamp({in.power()}, radio::lowest_power, radio::highest_power),
                      from_thousandths(in.utilisation())};
    for (int i = 0; i < std::min(in.nodes_size(), int{max_reported_links}); ++i)
        report.links.push_back({in.nodes(i), in.rates(2 * i), in.rates(2 * i + 1)});
    if (in.has_charge() && in.charge() <= 100) report.charge_percent = in.charge();
    return report;
}

}  // namespace mlstc::protocol
