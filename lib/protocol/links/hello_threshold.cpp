#include "protocol/links/hello_threshold.hpp"

#include <cmath>

namespace mlstc::protocol {

bool HelloThreshold::too_weak(int signal_dbm, double deviations) const {
    Tally weak;
    Tally strong{presumed_hellos_sent, presumed_hellos_arrived};
    for (const auto& [signal, tally] : by_signal_) {
        if (signal > signal_dbm - hello_window_db) (signal > signal_dbm ? strong : weak).add(tally);
    }
    if (weak.sent == 0) return false;
    const double usual = strong.arrived / strong.sent;
    const double share = weak.arrived / weak.sent;
    // The standard deviation of a share is at most this.
    const double deviation = 0.5 / std::sqrt(weak.sent);
    return share < too_weak_hello_share * usual && usual - share > deviations * deviation;
}

bool HelloThreshold::count(Time now, int signal_dbm, int sent, int arrived,
                           double sensitivity_dbm) {
    if (signal_dbm < sensitivity_dbm + hello_threshold_step_db) return false;
    halved_at_ = std::min(halved_at_, now);
    if (now >= halved_at_ + hello_count_half_life) {
        halved_at_ = now;
        for (auto& [signal, tally] : by_signal_) tally.halve();
    }
    signal_dbm = std::min(signal_dbm, strongest_counted_dbm);
    Tally& tally = by_signal_[signal_dbm];
    tally.add({1.0 * sent, 1.0 * arrived});
    if (tally.sent >= hellos_remembered) tally.halve();

    const std::optional<int> before = dbm_;
    // Once the links are louder no more weak hellos come, so less evidence keeps a threshold.
    if (dbm_ && !too_weak(*dbm_, 1)) dbm_.reset();
    const bool is_step_up = !dbm_ || signal_dbm >= *dbm_ + hello_threshold_step_db;
    if (arrived < sent && is_step_up && signal_dbm < strongest_counted_dbm &&
        too_weak(signal_dbm, hello_deviations))
        dbm_ = signal_dbm;
    return dbm_ != before;
}

}  // namespace mlstc::protocol
