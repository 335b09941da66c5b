#include "platform/restore_record.hpp"

#include <fmt/core.h>

#include <cmath>

#include "platform/record_fields.hpp"

namespace mlstc::platform {

bool RestoreRecord::outdated_by(std::optional<radio::Dbm> reading) const {
    return reading && !left_at.empty() && std::ranges::count(left_at, *reading) == 0;
}

std::string RestoreRecord::text() const {
    std::string left;
    for (const radio::Dbm reading : left_at) left += " " + std::to_string(reading.value);
    return fmt::format("format 1\ninterface {}\nscope {}\npower {}\n{}end\n", interface,
                       scope == Nl80211::Scope::wiphy ? "wiphy" : "interface",
                       power ? std::to_string(power->value) : "auto",
                       left.empty() ? "" : "left-at" + left + "\n");
}

std::optional<RestoreRecord> RestoreRecord::parse(std::string_view text) {
    auto fields = record_fields(text);
    if (fields["interface"].empty() ||
        (fields["scope"] != "wiphy" && fields["scope"] != "interface")) {
        return std::nullopt;
    }
    RestoreRecord record{std::string(fields["interface"]), fields["scope"] == "wiphy"
                                                               ? Nl80211::Scope::wiphy
                                                               : Nl80211::Scope::interface};
    for (const auto word : split(fields["left-at"], ' ')) {
        const auto reading = parse_number(word);
        if (reading && std::abs(*reading) <= radio::highest_power.value)
            record.left_at.push_back({static_cast<int>(*reading)});
    }
    if (fields["power"] == "auto") return record;
    const auto power = parse_number(fields["power"]);
    if (!power || *power < 0 || *power > radio::highest_power.value) return std::nullopt;
    record.power = {static_cast<int>(*power)};
    return record;
}

}  // namespace mlstc::platform
