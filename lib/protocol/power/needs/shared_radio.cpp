#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Another interface on the radio keeps full power. Where the operator accepts less, it keeps what
/// its stations need.
class SharedRadioNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        for (const Sharer& sharer : node.sharers) {
            Need need{"shared_radio", node.full_power(),
                      "sharing the radio with " + sharer.describe()};
            if (sharer.stations) {
                const auto holds = holds_.find(sharer.name);
                if (holds == holds_.end() || holds->second.empty()) continue;
                const auto& [power, hold] = *holds->second.rbegin();
                need.power = power;
                need.until = hold.until;
                if (hold.station != 0)
                    need.reason +=
                        ", whose station " + to_string(hold.station) + " needs this much";
            }
            need.published = sharer.stations.has_value();
            needs.push_back(std::move(need));
        }
    }

    void advance(Clock& clock, const Situation& node, const View::Changes&,
                 const LinkEvents&) override {
        std::erase_if(holds_, [&](const auto& item) {
            return std::ranges::count(node.sharers, item.first, &Sharer::name) == 0;
        });
        for (const Sharer& sharer : node.sharers) {
            if (!sharer.stations) continue;
            auto& holds = holds_[sharer.name];
            std::erase_if(holds, [&](const auto& item) { return clock.due(item.second.until); });
            for (const Sighting& station : *sharer.stations)
                holds[power_for(node, station)] = {station.station,
                                                   clock.now() + station_hold_time};
        }
    }

    /// A station tells neither its power nor how well it hears. So it is taken to send at the legal
    /// limit, and gets the margin of a link that is not measured.
    static Dbm power_for(const Situation& node, const Sighting& station) {
        const Dbm full = node.full_power();
        if (!has_signal(station)) return full;
        const radio::Model& model = node.config.model;
        const Dbm theirs = std::max(node.config.legal_limit, full);
        const Decibels loss{static_cast<double>(theirs.value - *station.signal_dbm)};
        const int spare_db = std::max(full.value - model.power_for(loss + model.margin).value, 0);
        return {full.value - spare_db / fade_step_db * fade_step_db};
    }

    struct Hold {
        Station station = 0;
        Time until;
    };

    /// By the interface's name: each power that some station has needed lately.
    std::map<std::string, std::map<Dbm, Hold>> holds_;
};

std::unique_ptr<NeedSource> shared_radio_needs() {
    return std::make_unique<SharedRadioNeeds>();
}

}  // namespace mlstc::protocol
