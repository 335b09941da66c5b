#include "platform/restore_record.hpp"

#include <fmt/core.h>

#include <map>

#include "base/text.hpp"

namespace mlstc::platform {

// The last line shows that the file was not cut short, which could turn 17 dBm into 1.
std::string RestoreRecord::text() const {
    return fmt::format("format 1\ninterface {}\nscope {}\npower {}\nend\n", interface,
                       scope == Nl80211::Scope::wiphy ? "wiphy" : "interface",
                       power ? std::to_string(power->value) : "auto");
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
    if (fields["power"] == "auto") return record;
    const auto power = parse_number(fields["power"]);
    if (!power || *power < 0 || *power > radio::highest_power.value) return std::nullopt;
    record.power = {static_cast<int>(*power)};
    return record;
}

}  // namespace mlstc::platform
