// It uses nothing newer than C++17, so that code which includes ns-3's headers can fill it in.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace mlstc::protocol {

/// A radio's running totals. Any of them may wrap round, start again, or always read 0.
struct RadioCounters {
    struct Direction {
        std::uint64_t bytes = 0;
        std::uint64_t packets = 0;
        std::uint64_t retries = 0;
        std::uint64_t airtime_us = 0;
        double rate_mbps = 0;  ///< Of the last data frame, or 0 if it is not known.
    };
    struct Link {
        std::uint64_t station = 0;
        Direction sent;
        Direction received;
        std::optional<int> signal_dbm;
    };

    std::vector<Link> links;
    /// The time for which the radio has been on its channel, and has found it busy. They need not
    /// be read each time.
    std::uint64_t channel_ms = 0;
    std::uint64_t busy_ms = 0;
};

}  // namespace mlstc::protocol
