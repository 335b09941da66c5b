#include "protocol/links/link_estimate.hpp"

#include <cmath>

namespace mlstc::protocol {

void LinkEstimate::read(Time when, int signal_dbm) {
    if (when < heard_at_ + same_frame_time) return;
    heard_at_ = when;
    std::shift_left(waiting_.begin(), waiting_.end(), 1);
    waiting_.back() = {when, signal_dbm};
}

void LinkEstimate::announce(Dbm power, Time since, Time now) {
    for (Reading& reading : waiting_) {
        if (reading.when >= since + power_settling_time && reading.when <= now) add(power, reading);
        reading = {};
    }
}

void LinkEstimate::add(Dbm power, const Reading& reading) {
    Level& level = power >= loud_.power ? loud_ : quiet_;
    if (power != level.power || reading.when > level.last + comparison_life) {
        // A lowering is judged against the power just before it, if the link was still then.
        if (&level == &quiet_ && quiet_.last > loud_.last)
            loud_ = power < quiet_.power ? quiet_ : Level{loud_.power};
        level = {power};
        verdict_.reset();
        comparable_ = &level == &quiet_ && loud_.count >= min_readings &&
                      reading.when < loud_.last + comparison_life &&
                      std::abs(recent_ - loud_.loss) < reading_noise_db;
    }
    double loss = power.value - reading.signal_dbm;
    level.count = std::min(level.count + 1, readings_after_ignored);  // No test needs more.
    level.loss += (loss - level.loss) / std::min(level.count, readings_averaged);
    level.last = reading.when;
    // A radio that ignores a lower power makes the link look better than it is, until it is told.
    const bool suspect =
        comparable_ || (verdict_ == wire::Verdict::IGNORED && level.count < readings_after_ignored);
    if (suspect && loud_.loss - level.loss > max_apparent_gain_db) loss += loud_.loss - level.loss;
    count_ = std::min(count_ + 1, readings_averaged);
    loss_ += (loss - loss_) / count_;
    recent_ += (loss - recent_) / std::min(count_, recent_readings_averaged);
    if (comparable_ && quiet_.count == readings_for_verdict) judge();
}

void LinkEstimate::judge() {
    comparable_ = false;
    const double asked = loud_.power.value - quiet_.power.value;
    const double missing = loud_.loss - quiet_.loss;  // Of the fall in signal.
    const double doubt =
        verdict_deviations * reading_noise_db *
        std::sqrt(1.0 / std::min(loud_.count, readings_averaged) + 1.0 / readings_for_verdict);
    if (missing > asked + doubt) return;  // Something else has changed.
    if (missing > std::max(doubt, asked * ignored_share)) {
        verdict_ = wire::Verdict::IGNORED;
    } else if (-missing > overshoot_db) {
        verdict_ = wire::Verdict::OVERSHOT;
    } else if (asked > doubt) {
        verdict_ = wire::Verdict::OBEYED;
    }
}

std::optional<Decibels> LinkEstimate::loss() const {
    return count_ >= min_readings ? std::optional(Decibels{loss_}) : std::nullopt;
}

}  // namespace mlstc::protocol
