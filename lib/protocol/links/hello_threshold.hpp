#pragma once

#include <map>
#include <optional>

#include "protocol/timings.hpp"

namespace mlstc::protocol {

/// Finds the signal that multicast needs, by counting which hellos arrive. A mesh may multicast at
/// a fast rate, which needs more signal than data does, and nl80211 cannot read that rate.
class HelloThreshold {
public:
    /// Of so many hellos that would have had this signal, so many arrived. True if that has changed
    /// the threshold.
    bool count(Time now, int signal_dbm, int sent, int arrived, double sensitivity_dbm);
    /// Empty unless hellos need clearly more than the sensitivity.
    std::optional<int> dbm() const { return dbm_; }

private:
    struct Tally {
        double sent = 0;
        double arrived = 0;

        void add(const Tally& more) { *this = {sent + more.sent, arrived + more.arrived}; }
        void halve() { *this = {sent / 2, arrived / 2}; }
    };

    /// Whether the hellos at this signal, or just under it, fare worse than all stronger ones by
    /// so many standard deviations.
    bool too_weak(int signal_dbm, double deviations) const;

    std::map<int, Tally> by_signal_;
    Time halved_at_ = never;
    std::optional<int> dbm_;
};

}  // namespace mlstc::protocol
