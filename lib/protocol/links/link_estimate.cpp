#include "protocol/links/link_estimate.hpp"

#include <cmath>

namespace mlstc::protocol {
namespace {

/// Frames wait in queues, and drivers take a moment, so those this soon after a change are unsure.
constexpr Duration settling_time = 750ms;
/// A station's entry is refreshed by any frame; this near, it is the same one read twice.
constexpr Duration same_frame = 100ms;
constexpr int least_readings = 2;
/// The mean becomes a moving average over about this many readings.
constexpr int memory = 8;
constexpr int short_memory = 3;
constexpr double flattery_db = 4;
constexpr int readings_to_judge = 8;
/// After this long the surroundings may have changed as much as the power.
constexpr Duration comparison_life = 30s;
/// Of one reading, on a link that is not moving.
constexpr double usual_noise_db = 2.5;
constexpr double overshoot_db = 9;

}  // namespace

void LinkEstimate::read(Time when, int signal_dbm) {
    if (when < heard_at_ + same_frame) return;
    heard_at_ = when;
    std::shift_left(waiting_.begin(), waiting_.end(), 1);
    waiting_.back() = {when, signal_dbm};
}

void LinkEstimate::announce(Dbm power, Time since, Time now) {
    for (Reading& reading : waiting_) {
        if (reading.when >= since + settling_time && reading.when <= now) add(power, reading);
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
        comparable_ = &level == &quiet_ && loud_.count >= least_readings &&
                      reading.when < loud_.last + comparison_life &&
                      std::abs(recent_ - loud_.loss) < usual_noise_db;
    }
    double loss = power.value - reading.signal_dbm;
    level.count = std::min(level.count + 1, 1000);
    level.loss += (loss - level.loss) / std::min(level.count, memory);
    level.last = reading.when;
    // A radio that ignores a lower power makes the link look better than it is, until it is told.
    const bool suspect =
        comparable_ || (verdict_ == wire::Verdict::IGNORED && level.count < 4 * memory);
    if (suspect && loud_.loss - level.loss > flattery_db) loss += loud_.loss - level.loss;
    count_ = std::min(count_ + 1, memory);
    loss_ += (loss - loss_) / count_;
    recent_ += (loss - recent_) / std::min(count_, short_memory);
    if (comparable_ && quiet_.count == readings_to_judge) judge();
}

void LinkEstimate::judge() {
    comparable_ = false;
    const double asked = loud_.power.value - quiet_.power.value;
    const double missing = loud_.loss - quiet_.loss;  // Of the fall in signal.
    const double doubt = 3.5 * usual_noise_db *
                         std::sqrt(1.0 / std::min(loud_.count, memory) + 1.0 / readings_to_judge);
    if (missing > asked + doubt) return;  // Something else has changed.
    if (missing > std::max(doubt, asked * 2 / 3)) {
        verdict_ = wire::Verdict::IGNORED;
    } else if (-missing > overshoot_db) {
        verdict_ = wire::Verdict::OVERSHOT;
    } else if (asked > doubt) {
        verdict_ = wire::Verdict::OBEYED;
    }
}

std::optional<Decibels> LinkEstimate::loss() const {
    return count_ >= least_readings ? std::optional(Decibels{loss_}) : std::nullopt;
}

}  // namespace mlstc::protocol
