#include "daemon/radio_json.hpp"

#include <nlohmann/json.hpp>

#include "platform/nl80211.hpp"

namespace mlstc::service {

nlohmann::json radio_json(cli::RadioSettings settings, const platform::RadioState& state) {
    nlohmann::json facts;
    const auto add = [&](const char* name, nlohmann::json value, bool given, bool learnt) {
        facts[name]["value"] = std::move(value);
        facts[name]["source"] = given ? "given" : learnt ? "learnt" : "assumed";
    };
    settings.learn(state.phy, state.frequency);
    const bool tuned = state.frequency != 0;
    if (tuned || !settings.reference_loss_given)
        add("band_ghz", platform::band_ghz(state.frequency), false, tuned);
    if (const auto& phy = settings.air.table.phy) {
        const std::string& name = settings.air.table.name;
        const bool given = settings.rates_given;
        const bool learnt = state.phy.has_value();
        add("standard", name.substr(0, name.find('-')), given, learnt);
        add("width_mhz", phy->width_mhz, given, learnt);
        add("streams", phy->streams, given || settings.streams, learnt);
    }
    add("aggregation", settings.air.packets_per_frame(), settings.air.aggregation.has_value(),
        false);
    add("reference_loss_db", settings.model.reference_loss.value, settings.reference_loss_given,
        false);
    add("sensitivity_dbm", settings.model.sensitivity_dbm, settings.sensitivity_given, false);
    return facts;
}

}  // namespace mlstc::service
