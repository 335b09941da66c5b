#include "platform/read_back.hpp"

namespace mlstc::platform {

using radio::Dbm;

bool is_plausible(std::optional<Dbm> reading, std::optional<Dbm> limit) {
    // brcmfmac reads this when it is automatic, whatever the limit.
    constexpr Dbm automatic_on_a_pi{31};
    return reading >= Dbm{0} && reading != automatic_on_a_pi &&
           reading <= limit.value_or(automatic_on_a_pi);
}

void ReadBack::moved(Dbm asked, Dbm reading) {
    if (std::exchange(kind, Kind::follows) == Kind::testing)
        offset_db_ = std::max(asked.value - reading.value, 0);
}

void ReadBack::learn(Dbm asked, Dbm reading) {
    // An offset that is too large would take the radio above the power at which it was found.
    if (kind == Kind::follows && reading > Dbm{0})
        offset_db_ = std::clamp(asked.value - reading.value, 0, offset_db_);
    if (reading == asked) lowest_exact_ = std::min(lowest_exact_.value_or(asked), asked);
    if (shortfall_ && reading > shortfall_->second) shortfall_.reset();
    if (reading < asked && (!shortfall_ || asked >= shortfall_->first))
        shortfall_ = {asked, reading};
}

void ReadBack::forget_ceiling() {
    lowest_exact_.reset();
    shortfall_.reset();
}

std::optional<Dbm> ReadBack::ceiling() const {
    // A read-back that is stuck, or shows some other value, never matches a lower request.
    const bool believed = shortfall_ && lowest_exact_ && *lowest_exact_ < shortfall_->second;
    return believed ? std::optional(shortfall_->second) : std::nullopt;
}

Dbm ReadBack::past_ceiling(Dbm request) const {
    return ceiling() && request >= ceiling() ? std::max(request, shortfall_->first) : request;
}

}  // namespace mlstc::platform
