#include "protocol/leader/plan_settings.hpp"

#include <fmt/core.h>

#include <bit>

#include "base/text.hpp"

namespace mlstc::protocol {
namespace {

std::string rates_of(const radio::RateTable& table) {
    if (table.phy) return "auto";  // Each card has its own node's, and those may differ.
    // The same table may have another path on each node.
    std::uint64_t hash = 0;
    for (const auto& [mbps, signal_dbm] : table.rates)
        hash = mix(mix(hash + std::bit_cast<std::uint64_t>(mbps)) +
                   std::bit_cast<std::uint64_t>(signal_dbm));
    return fmt::format("table {:08x}", static_cast<std::uint32_t>(hash));
}

Notice::Settings all_settings(const Config& config) {
    const topology::PlanOptions& planner = config.planner;
    const radio::Objective& objective = config.objective;
    Notice::Settings all;
    const auto word = [&](const char* name, std::string_view value) { all[name] = value; };
    const auto number = [&](const char* name, double value) {
        all[name] = fmt::format("{:.10g}", value);
    };
    word("algorithm", name_of(planner.algorithm));
    number("min-capacity", planner.min_capacity);
    word("max-degree",
         planner.max_degree == topology::any_degree ? "none" : std::to_string(planner.max_degree));
    number("paths", planner.max_paths);
    number("redundancy", planner.redundancy);
    number("search-seed", planner.seed);
    number("search-effort", planner.effort);
    word("objective", objective.counts_device() ? "device" : "radiated");
    number("gamma", objective.device_gamma());
    word("traffic",
         std::array{"auto", "pairs", "gateways"}.at(static_cast<std::size_t>(objective.traffic)));
    number("reference-loss", config.model.reference_loss.value);
    if (config.traits.reference_loss_db ||
        config.model.reference_loss == radio::Model().reference_loss)
        word("reference-loss", "auto");
    number("path-loss-exponent", config.model.exponent);
    number("sensitivity", config.model.for_broadcasts().sensitivity_dbm);
    number("margin", config.model.margin.value);
    number("measured-margin", config.model.measured_margin.value);
    word("rates", rates_of(config.air.table));
    word("routing", name_of(config.air.routing));
    number("packet-size", config.air.packet_bytes);
    word("aggregation", config.air.aggregation ? std::to_string(*config.air.aggregation) : "auto");
    word("link-source", config.measure ? "auto" : "positions");
    word("follow-traffic", config.follows_traffic ? "on" : "off");
    word("keep-peerings", config.needs_two_way_links() ? "on, or wpa_supplicant" : "off");
    return all;
}

}  // namespace

Notice::Settings plan_settings(const Config& config) {
    Notice::Settings settings = all_settings(config);
    for (const auto& [name, value] : all_settings({})) {
        if (name != "algorithm" && settings[name] == value) settings.erase(name);
    }
    return settings;
}

std::vector<SettingDifference> setting_differences(const View& view) {
    const Notice::Settings& own = view.own().notice.settings;
    std::map<std::pair<std::string, std::string>, SettingDifference> by_their_value;
    for (const Record* record : view.members()) {
        const Notice::Settings& theirs = record->notice.settings;
        if (theirs.empty() || theirs == own) continue;
        // A setting that only a later release knows is passed over.
        for (const auto& [name, fallback] : all_settings({})) {
            const std::string& here = own.contains(name) ? own.at(name) : fallback;
            const std::string& there = theirs.contains(name) ? theirs.at(name) : fallback;
            if (here == there) continue;
            const auto same =
                by_their_value.try_emplace({name, there}, SettingDifference{name, here, there});
            same.first->second.nodes.push_back(record->card.name);
        }
    }
    std::vector<SettingDifference> differences;
    for (auto& [value, one] : by_their_value) {
        std::ranges::sort(one.nodes, id_less);
        differences.push_back(std::move(one));
    }
    return differences;
}

}  // namespace mlstc::protocol
