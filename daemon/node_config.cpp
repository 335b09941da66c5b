#include "daemon/node_config.hpp"

#include <fmt/core.h>

namespace mlstc::service {
namespace {

using protocol::Forwarding;

radio::PowerRange power_range(const Options& options, const platform::RadioState& radio) {
    const cli::RadioSettings& settings = options.settings;
    radio::PowerRange range = settings.limits;
    if (!settings.max_power_given) range.max = radio.found_power.value_or(range.max);
    // ath11k and ath12k take no notice of 0 dBm.
    if (!settings.min_power_given && !options.dry_run) range.min = {1};
    range.min = std::min(range.min, range.max);
    range = range.within(radio.limits);
    const bool keeps_power =
        std::ranges::any_of(radio.sharers, [](const auto& sharer) { return !sharer.stations; });
    if (radio.uncontrolled || keeps_power) range.min = range.max;
    return range;
}

Forwarding forwarding(const Options& options, const Host& host) {
    if (host.radio.flooded) return Forwarding::hwmp;
    // A routing protocol that we do not know most likely counts hellos too.
    const bool likely = host.routing || options.measure;
    return likely && !options.dry_run ? Forwarding::by_hellos : Forwarding::unknown;
}

}  // namespace

protocol::Config node_config(const Options& options, const Host& host) {
    const platform::RadioState& radio = host.radio;
    cli::RadioSettings settings = options.settings;
    settings.learn(radio.phy, radio.frequency);
    protocol::Config config{options.node_id,
                            options.priority,
                            radio.address != 0 ? radio.address : host.wiring.address,
                            power_range(options, radio),
                            settings.model,
                            settings.planner,
                            settings.objective,
                            options.role};
    if (config.name.empty()) {
        config.name = config.station != 0 ? fmt::format("{:012x}", config.station)
                                          : fmt::format("port{}", options.udp.port);
    }
    const bool flooded = options.link_type == Options::LinkType::automatic
                             ? host.wiring.floods(radio.flooded)
                             : options.link_type == Options::LinkType::flooded;
    config.policy = flooded ? &protocol::flooded_links : &protocol::one_hop_links;
    config.peering = radio.peering;
    config.measure = options.measure;
    config.frequency = radio.frequency;
    config.air = settings.air;
    if (radio.phy || settings.rates_given || settings.streams)
        config.traits.phy = settings.air.table.phy;
    if (radio.frequency != 0 && !settings.reference_loss_given)
        config.traits.reference_loss_db = static_cast<int>(settings.model.reference_loss.value);
    if (radio.rssi_threshold_dbm < 0) config.traits.least_signal_dbm = radio.rssi_threshold_dbm;
    if (options.find_routing && host.routing) config.air.routing = host.routing->routing;
    if (host.routing) config.originator_interval = host.routing->originator_interval;
    config.forwarding = forwarding(options, host);
    // wpa_supplicant would not notice a peering that the kernel has ended. Asked to end one itself
    // over a bad link, it may refuse that peer for five minutes.
    config.ends_peerings = radio.flooded && radio.kernel_peers && !options.keep_peerings;
    config.drops_hellos = radio.drops_hellos;
    config.legal_limit = radio.others_limit.value_or(config.limits.max);
    config.follows_traffic = options.follow_traffic;
    config.wires = host.wires;
    config.change_spacing = protocol::change_spacing(radio.change_time);
    config.search_limit = std::chrono::ceil<protocol::Duration>(options.time_limit);
    return config;
}

platform::Extras extras_for(const Options& options) {
    return {options.follow_traffic, options.settings.min_power_given};
}

std::string routing_reason(const Options& options, const Host& host) {
    if (!options.find_routing) return "set by --routing";
    if (options.interface == "lo") return "the loopback interface has no routing protocol";
    return host.routing ? fmt::format("found {}", host.routing->name)
                        : "no routing protocol was found";
}

}  // namespace mlstc::service
