#pragma once

#include <optional>
#include <string>
#include <vector>

#include "platform/nl80211.hpp"

namespace mlstc::platform {

/// What to put back. It is in the state folder from before the first change until it is done.
struct RestoreRecord {
    std::string interface;
    Nl80211::Scope scope = Nl80211::Scope::wiphy;
    std::optional<radio::Dbm> power;  ///< Empty for automatic.
    /// The driver reads one of these, unless something else has set the power since. Empty if its
    /// read-back cannot tell.
    std::vector<radio::Dbm> left_at;

    bool operator==(const RestoreRecord&) const = default;
    /// Whether this reading of a radio that has joined shows a newer power than the record's.
    bool outdated_by(std::optional<radio::Dbm> reading) const;
    std::string text() const;
    /// Nothing if it is damaged. Lines that it does not know are skipped.
    static std::optional<RestoreRecord> parse(std::string_view text);
};

}  // namespace mlstc::platform
