#include "platform/restore_record.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "base/text.hpp"

namespace mlstc::platform {

bool RestoreRecord::outdated_by(std::optional<radio::Dbm> reading) const {
    return reading && !left_at.empty() && std::ranges::count(left_at, *reading) == 0;
}

// The last line shows that the file was not cut short, which could turn 17 dBm into 1.
std::string RestoreRecord::text() const {
    std::string left;
    for (const radio::Dbm reading : left_at) left += " " + std::to_string(reading.value);
    return fmt::format("format 1\ninterface {}\nscope {}\npower {}\n{}end\n", interface,
                       scope == Nl80211::Scope::wiphy ? "wiphy" : "interface",
                       power ? std::to_string(power->value) : "auto",
                       left.empty() ? "" : "left-at" + left + "\n");
}

std::optional<RestoreRecord> RestoreRecord::parse(std::string_view text) {
    std::map<std::string_view, std::string_view> fields;
    for (const auto line : split(text, '\n')) {
        const auto space = std::min(line.find(' '), line.size());
        fields[line.substr(0, space)] = trim(line.substr(space));
    }
    if (!fields.contains("end") || fields["format"] != "1" || fields["interface"].empty() ||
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
