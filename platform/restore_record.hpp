#pragma once

#include <optional>
#include <string>

#include "platform/nl80211.hpp"

namespace mlstc::platform {

/// What to put back. It is in the state folder from before the first change until it is done.
struct RestoreRecord {
    std::string interface;
    Nl80211::Scope scope = Nl80211::Scope::wiphy;
    std::optional<radio::Dbm> power;  ///< Empty for automatic.

    bool operator==(const RestoreRecord&) const = default;
    std::string text() const;
    /// Nothing if it is damaged. Lines that it does not know are skipped.
    static std::optional<RestoreRecord> parse(std::string_view text);
};

}  // namespace mlstc::platform
