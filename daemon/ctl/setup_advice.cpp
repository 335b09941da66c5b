#include "daemon/ctl/setup_advice.hpp"

#include "base/text.hpp"
#include "daemon/ctl/views.hpp"
#include "daemon/node_config.hpp"

namespace mlstc::ctl {
namespace {

using Findings = std::vector<Finding>;

void advise_on_devices(const service::Options& options, const platform::Interfaces& all,
                       const service::Host& host, Findings& findings) {
    const platform::Interface* radio = find_in(all, options.radio.interface);
    const platform::Interface* master = radio != nullptr ? find_in(all, radio->master) : nullptr;
    const std::string device = quote(host.wiring.device->name);
    if (host.wiring.batman != 0 && host.wiring.device->name == "br-client") {
        findings.push_back(
            {Grade::warning, fmt::format("Gluon filters multicast on {}; give --interface {}",
                                         device, printable(options.radio.interface))});
    }
    if (master == nullptr) return;
    findings.push_back(
        {Grade::ok, fmt::format("{} is a port of {}{}; datagrams go through {}", quote(radio->name),
                                master->batman() ? "batman-adv's " : "the bridge ",
                                quote(master->name), device)});
    if (!host.wiring.over_radio) {
        findings.push_back(
            {Grade::warning, fmt::format("{} does not lead to the radio; give --interface {}",
                                         device, printable(radio->name))});
    }
    for (const platform::Interface& port : all) {
        if (port.master != master->index || &port == radio || !port.carrier) continue;
        if (master->batman() && host.wiring.batman == 0) {
            findings.push_back(
                {Grade::ok,
                 fmt::format("links through {} do not count; for a cable to count, give every "
                             "node --interface {} --radio {}",
                             quote(port.name), printable(master->name), printable(radio->name))});
        } else {
            findings.push_back({Grade::ok, fmt::format("links to members through {} need no power",
                                                       quote(port.name))});
        }
    }
}

void advise_on_peering(const service::Options& options, const service::Host& host,
                       Findings& findings) {
    const platform::RadioState& radio = host.radio;
    if (radio.flooded && !radio.kernel_peers) {
        findings.push_back(
            {Grade::ok,
             "wpa_supplicant makes the peerings, so plans keep every link two-way, and save less"});
    }
    const radio::Model model = service::node_config(options, host).model;
    if (radio.rssi_threshold_dbm >= 0 || radio.rssi_threshold_dbm <= model.sensitivity_dbm) return;
    findings.push_back(
        {Grade::warning,
         fmt::format("mesh_rssi_threshold is {} dBm, so this node's links are planned {:g} dB "
                     "louder than their data needs; to save that, set it to 0",
                     radio.rssi_threshold_dbm, radio.rssi_threshold_dbm - model.sensitivity_dbm)});
}

void advise_on_sharing(const service::Options& options, const platform::RadioState& radio,
                       Json& status, Findings& findings) {
    // Only a daemon that has seen it scan knows of an uplink that is not connected.
    std::vector<std::string> sharers;
    for (Json& one : status["shared_with"])
        sharers.push_back("the " + text(one["kind"]) + " " + quote(text(one["interface"])));
    for (const protocol::Sharer& one : radio.sharers) {
        const std::string name = fmt::format("the {} {}", one.kind, quote(one.name));
        if (std::ranges::count(sharers, name) == 0) sharers.push_back(name);
    }
    for (const std::string& sharer : sharers) {
        if (options.settings.min_power_given) {
            findings.push_back(
                {Grade::warning,
                 fmt::format("{} shares the radio, and comes down to --min-power {} unless its "
                             "stations need more; a station that does not hear that power cannot "
                             "find it. Leave out --min-power to keep its range",
                             sharer, options.settings.limits.min.value)});
        } else {
            findings.push_back(
                {Grade::ok, sharer +
                                " shares the radio, so this node keeps its power; to save "
                                "here, give the mesh a radio of its own, or give --min-power"});
        }
    }
}

void advise_on_power(const service::Options& options, const platform::RadioState& radio,
                     Json& status, Findings& findings) {
    if (options.dry_run || !radio.power) return;
    const int most = options.settings.limits.max.value;
    if (!options.settings.max_power_given) {
        findings.push_back(
            {Grade::ok,
             fmt::format("safe power is the radio's own, {} dBm; --max-power sets another",
                         status.is_object()
                             ? text(status["max_power_dbm"])
                             : std::to_string(radio.limits.clamp(*radio.power).value))});
        return;
    }
    const Json own = status.is_object() ? status["found_power_dbm"] : Json(radio.power->value);
    if (own.is_number() && own < std::min(most, radio.limits.max.value)) {
        findings.push_back(
            {Grade::warning,
             fmt::format("--max-power {} is above the radio's own {} dBm; leave it out if that "
                         "power keeps an antenna legal",
                         most, text(own))});
    }
}

}  // namespace

Findings advise(const service::Options& options, const platform::Interfaces& all,
                const service::Host& host, Json status) {
    Findings findings;
    advise_on_devices(options, all, host, findings);
    advise_on_peering(options, host, findings);
    advise_on_sharing(options, host.radio, status, findings);
    advise_on_power(options, host.radio, status, findings);
    for (Json& outsider : status["outsiders"]) {
        if (outsider["kept"] != true) continue;
        findings.push_back(
            {Grade::warning,
             fmt::format("this node keeps power for {0}, which is no member; run mlstcd there "
                         "with this cluster's key, or give up on it with mlstcctl forget {0}",
                         text(outsider["station"]))});
    }
    return findings;
}

}  // namespace mlstc::ctl
