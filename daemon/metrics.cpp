#include "daemon/metrics.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::service {
namespace {

/// Names hold no control character, so these two are all that need escaping.
std::string label(std::string_view text) {
    std::string out;
    for (const char c : text) out.append(c == '"' || c == '\\' ? "\\" : "").push_back(c);
    return out;
}

}  // namespace

std::string format_metrics(const protocol::Node& node, const platform::RadioState& radio) {
    const protocol::Status status = node.status();
    const protocol::Counters& counters = node.counters();
    std::string out;
    const auto head = [&](std::string_view name, std::string_view help) {
        out += fmt::format("# HELP mlstcd_{0} {1}\n# TYPE mlstcd_{0} {2}\n", name, help,
                           name.ends_with("_total") ? "counter" : "gauge");
    };
    const auto metric = [&](std::string_view name, std::string_view help, auto value) {
        head(name, help);
        out += fmt::format("mlstcd_{} {}\n", name, static_cast<double>(value));
    };
    head("info", "This node, its leader, its state, and whether its driver obeys.");
    out += fmt::format("mlstcd_info{{node=\"{}\",leader=\"{}\",state=\"{}\",driver=\"{}\"}} 1\n",
                       label(node.config().name), label(status.leader.value_or("")), status.state,
                       status.driver);
    metric("members", "Nodes in the cluster, this one included.", status.members);
    metric("settled", "Whether a plan for every member is applied here.", status.settled);
    metric("paused", "Whether an operator holds the cluster at safe power.", status.paused);
    metric("radio_trouble", "Whether the power is out of the daemon's control.",
           !radio.trouble.empty());
    head("shared_radio", "Each other interface that works on the mesh's radio.");
    for (const auto& [name, kind, stations] : radio.sharers)
        out += fmt::format("mlstcd_shared_radio{{interface=\"{}\",kind=\"{}\"}} 1\n", label(name),
                           kind);
    metric("damped_members", "Members that keep coming and going, and are left out of plans.",
           std::ranges::count_if(node.members(),
                                 [](const auto& one) { return one.damped_until.has_value(); }));
    metric("failed_planners", "Members that lately could not plan when they led.",
           status.planner_failures.size());
    metric("setting_differences", "Values of plan settings that other members do not share.",
           node.setting_differences().size());
    metric("position_faults", "Faults that were found in the members' positions.",
           node.position_faults().size());
    metric("slowdown_ratio", "How many times more slowly it sends, because datagrams go missing.",
           std::round(status.slowdown * 10) / 10);
    metric("tx_power_dbm", "The transmit power, leaving out bursts for discovery.",
           status.power.value);
    metric("max_power_dbm", "Full power, which is also the safe power.",
           node.config().limits.max.value);
    head("power_need_dbm", "Each reason for the power. The highest sets it.");
    for (const protocol::Need& need : status.needs) {
        const std::string series =
            fmt::format("mlstcd_power_need_dbm{{cause=\"{}\",neighbour=\"{}\"}}", need.cause,
                        label(need.neighbour));
        // Two neighbours may share an id, but a series may appear only once. The highest is first.
        if (out.find(series) == std::string::npos)
            out += fmt::format("{} {}\n", series, need.power.value);
    }
    if (status.planned_power) {
        metric("planned_power_dbm", "The plan's power for this node.", status.planned_power->value);
        metric("radiated_saving_ratio",
               "The share of the hottest node's flows x power that the plan saves. It ignores data "
               "rates.",
               *status.radiated_saving);
        metric("device_saving_ratio",
               "The same share of the energy that the device spends on sending.",
               *status.device_saving);
    }
    if (status.air) {
        metric("air_radiated_share",
               "The hottest node's predicted airtime x power, as a share of full power's.",
               status.air->shares.radiated);
        metric("air_capacity_share", "The mesh's predicted capacity, as a share of full power's.",
               status.air->shares.capacity);
        metric("air_device_share",
               "What sending takes from the hottest node's battery, as a share of full power's.",
               status.air->shares.device);
    }
    if (status.slowest_mbps > 0) {
        metric("slowest_rate_bits_per_second",
               "The predicted data rate of the slowest link that this node sends on.",
               std::round(status.slowest_mbps * 10.0) * 1e5);
    }
    if (const auto& load = status.load) {
        const auto share = [](double value) { return std::round(value * 1000) / 1000; };
        metric("traffic_sent_bits_per_second", "What the radio sends, relayed traffic included.",
               std::round(load->sent.mbps * 1e6));
        metric("traffic_received_bits_per_second", "What it receives, but for beacons.",
               std::round(load->received.mbps * 1e6));
        metric("channel_utilisation_ratio",
               "The mesh's airtime here, over the time that other networks leave it.",
               share(load->utilisation));
        metric("channel_headroom_ratio",
               "By how much that may grow at the planned powers, before this node asks for more.",
               share(load->headroom()));
        if (load->foreign) {
            metric("channel_other_networks_ratio",
                   "The share of the time that other networks take.", share(*load->foreign));
        }
    }
    metric("busy", "Whether this node asks for full power, because of its traffic.", status.busy);
    if (status.charge_percent)
        metric("battery_charge_ratio", "What is left of the battery.",
               *status.charge_percent / 100.0);
    metric("traffic_raises_total", "Times that traffic took this node to full power.",
           counters.traffic_raises);
    metric("plans_applied_total", "Plans confirmed here.", counters.plans_applied);
    metric("fallbacks_total", "Times that a lowered power was given up.", counters.fallbacks);
    metric("sent_datagrams_total", "Datagrams sent.", counters.datagrams_sent);
    metric("sent_bytes_total", "UDP payload sent.", counters.bytes_sent);
    metric("received_datagrams_total", "Datagrams received.", counters.datagrams_received);
    head("dropped_datagrams_total", "Datagrams dropped, by reason.");
    for (std::size_t i = 0; i < counters.drops.size(); ++i) {
        out += fmt::format("mlstcd_dropped_datagrams_total{{reason=\"{}\"}} {}\n",
                           protocol::drop_names.at(i), counters.drops.at(i));
    }
    return out;
}

}  // namespace mlstc::service
