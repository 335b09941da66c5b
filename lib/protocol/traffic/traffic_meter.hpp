#pragma once

#include <map>

#include "protocol/config.hpp"
#include "protocol/traffic/counters.hpp"

namespace mlstc::protocol {

/// What goes one way, over one link or over all of a node's.
struct Traffic {
    double mbps = 0;
    /// The share of the channel's time, with retries, acknowledgements and the gaps between frames.
    double airtime = 0;
};

/// Turns the radio's counters into rates. Where the driver counts no airtime, it is worked out from
/// the bytes, the packets and the data rate. Where it gives no rate, that follows from the signal.
class TrafficMeter {
public:
    struct Link {
        Traffic sent;
        Traffic received;
        RadioCounters::Link counters;  ///< As they were last read.
    };
    /// Which counters have been seen to work.
    struct Sources {
        bool bytes = false;
        bool packets = false;
        bool retries = false;
        bool rate = false;
        bool airtime = false;
        bool busy_time = false;
    };

    explicit TrafficMeter(const Config& config) : config_(config) {}

    /// Gives the time since the last reading, for which the figures below now hold. Nothing if the
    /// reading comes too soon to tell anything, or is the first.
    std::optional<Duration> read(Time now, const RadioCounters& counters);

    /// Whether the figures are fresh, and come from counters that count.
    bool works(Time now) const {
        return config_.follows_traffic && now < read_at_ + counter_life &&
               (sources_.bytes || sources_.packets);
    }
    const std::map<Station, Link>& links() const { return links_; }
    const Traffic& sent() const { return sent_; }
    const Traffic& received() const { return received_; }
    /// The share of the time for which the channel is busy, with any network's frames.
    std::optional<double> busy() const { return busy_; }
    const Sources& sources() const { return sources_; }

private:
    using Direction = RadioCounters::Direction;

    /// Nothing if a counter has gone back, or has leapt further than any radio could take it.
    std::optional<Traffic> between(const Direction& before, const Direction& now,
                                   std::optional<int> signal_dbm, Duration time);
    /// Gives the time for which the channel was busy since that was last read, if it was read now.
    std::optional<Duration> read_channel(Time now, const RadioCounters& counters);
    /// An estimate of the airtime, by the driver or from the bytes, may be far too high. The time
    /// for which the channel was busy bounds it.
    void bound_airtime(double busy_share);

    const Config& config_;
    std::map<Station, Link> links_;
    Traffic sent_;
    Traffic received_;
    Time read_at_ = long_ago;
    std::optional<double> busy_;
    std::uint64_t channel_ms_ = 0;
    std::uint64_t busy_ms_ = 0;
    Time channel_read_at_ = long_ago;
    Sources sources_;
};

}  // namespace mlstc::protocol
