#pragma once

#include <map>

#include "base/text.hpp"

namespace mlstc::platform {

/// The daemon's own small files have a name and a value on each line, begin with `format 1`, and
/// end with `end`, since one that was cut short could turn 17 into 1. Empty if this one does not.
inline std::map<std::string_view, std::string_view> record_fields(std::string_view text) {
    std::map<std::string_view, std::string_view> fields;
    for (const auto line : split(text, '\n')) {
        const auto space = std::min(line.find(' '), line.size());
        fields[line.substr(0, space)] = trim(line.substr(space));
    }
    if (!fields.contains("end") || fields["format"] != "1") fields.clear();
    return fields;
}

}  // namespace mlstc::platform
