#include "protocol/links/link_estimate.hpp"

#include <cmath>

namespace mlstc::protocol {

void LinkEstimate::read(Time when, int signal_dbm) {
    if (when < heard_at_ + same_frame_time) return;
    heard_at_ = when;
    std::shift_left(waiting_.begin(), waiting_.end(), 1);
    waiting_.back() = {when, signal_dbm};
}

void LinkEstimate::announce(Dbm power, Time since, Time now, double sensitivity_dbm) {
    for (Reading& reading : waiting_) {
        if (reading.when >= since + power_settling_time && reading.when <= now)
            add(power, reading, sensitivity_dbm);
        reading = {};
    }
}

void LinkEstimate::add(Dbm power, const Reading& reading, double sensitivity_dbm) {
    // Near the sensitivity only the luckiest frames arrive, and would make the link seem better.
    if (count_ >= min_readings && power < before_.power &&
        power.value - loss_ < sensitivity_dbm + hellos_lost_from_db &&
        reading.signal_dbm < sensitivity_dbm + luckiest_frame_db) {
        return;
    }
    Level& level = power >= before_.power ? before_ : lowered_;
    const bool recent = reading.when <= level.last + comparison_life;
    const bool lowered_again =
        &level == &lowered_ && before_.last > lowered_.last && before_.count >= readings_averaged;
    if (&level == &lowered_ && power != level.power && recent && undecided_ &&
        lowered_.last > before_.last) {
        // The steps so far were too small or too brief to judge, so they are taken together.
        const int readings = power.value == level.power.value - 1 ? readings_for_verdict / 2 : 0;
        level = {power, level.loss, std::min(level.count, readings), level.last, level.recent};
        comparable_ = in_steps_ = true;
    } else if (power != level.power || !recent || lowered_again) {
        // A lowering is compared with the power just before it, if the link was steady then.
        if (&level == &lowered_ && lowered_.last > before_.last)
            before_ = power < lowered_.power ? lowered_ : Level{before_.power};
        level = {power};
        verdict_.reset();
        in_steps_ = false;
        comparable_ = undecided_ = &level == &lowered_ && before_.count >= min_readings &&
                                   reading.when < before_.last + comparison_life &&
                                   std::abs(before_.recent - before_.loss) < reading_noise_db;
    }
    double loss = power.value - reading.signal_dbm;
    level.count = std::min(level.count + 1, readings_after_ignored);
    level.loss += (loss - level.loss) / std::min(level.count, readings_averaged);
    level.recent += (loss - level.recent) / std::min(level.count, recent_readings_averaged);
    level.last = reading.when;
    if (!in_steps_ && std::abs(level.recent - level.loss) > changing_link_db)
        changing_at_ = reading.when;
    // A radio that ignores a lower power makes the link look better than it is, until it is told.
    const bool suspect =
        comparable_ || (verdict_ == wire::Verdict::IGNORED && level.count < readings_after_ignored);
    if (suspect && before_.loss - level.loss > max_apparent_gain_db)
        loss += before_.loss - level.loss;
    count_ = std::min(count_ + 1, readings_averaged);
    loss_ += (loss - loss_) / count_;
    recent_ += (loss - recent_) / std::min(count_, recent_readings_averaged);
    if (comparable_ && lowered_.count == readings_for_verdict) judge();
}

void LinkEstimate::judge() {
    comparable_ = false;
    const double asked = before_.power.value - lowered_.power.value;
    const double missing = before_.loss - lowered_.loss;  // Of the fall in signal.
    const double noise =
        verdict_deviations * reading_noise_db *
        std::sqrt(1.0 / std::min(before_.count, readings_averaged) + 1.0 / readings_for_verdict);
    if (in_steps_ && asked < judged_descent_db && -missing <= overshoot_db) return;
    undecided_ = false;
    if (missing > asked + noise) return;  // Something else has changed.
    if (missing > std::max(noise, asked * ignored_share)) {
        verdict_ = wire::Verdict::IGNORED;
    } else if (-missing > overshoot_db) {
        verdict_ = wire::Verdict::OVERSHOT;
    } else if (asked > noise) {
        verdict_ = wire::Verdict::OBEYED;
    } else {
        undecided_ = true;
    }
}

std::optional<Decibels> LinkEstimate::loss() const {
    return count_ >= min_readings ? std::optional(Decibels{loss_}) : std::nullopt;
}

}  // namespace mlstc::protocol
