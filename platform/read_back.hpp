#pragma once

#include <optional>
#include <utility>

#include "radio/units.hpp"

namespace mlstc::platform {

/// Whether a reading can be a radio's true power, under this legal limit.
bool is_plausible(std::optional<radio::Dbm> reading, std::optional<radio::Dbm> limit);

/// What has been learnt of how a driver's read-back answers requests.
class ReadBack {
public:
    using Dbm = radio::Dbm;
    enum class Kind { untested, testing, follows, stuck };

    Kind kind = Kind::untested;

    /// The reading has changed to this, after that request.
    void moved(Dbm asked, Dbm reading);
    /// The reading is this after that request, whether it has changed or not.
    void learn(Dbm asked, Dbm reading);
    void forget_ceiling();

    /// How far under the request it reads. ath9k takes the antenna's gain off.
    int offset_db() const { return offset_db_; }
    /// The hardware's own maximum, if a read-back that can be believed shows one.
    std::optional<Dbm> ceiling() const;
    /// Should the ceiling be wrong, safe power must still be as much as was ever asked for.
    Dbm past_ceiling(Dbm request) const;

private:
    int offset_db_ = 0;
    std::optional<Dbm> lowest_exact_;  ///< The lowest request that was read back as it was.
    /// The highest request that read back lower, and as what.
    std::optional<std::pair<Dbm, Dbm>> shortfall_;
};

}  // namespace mlstc::platform
