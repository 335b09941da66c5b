// Random networks under random faults, judged by the protocol's promises.
#pragma once

#include "sim/worlds.hpp"

namespace mlstc::test {

struct FaultSchedule {
    explicit FaultSchedule(std::uint64_t seed);

    std::uint64_t seed;
    std::vector<Point> places;
    std::vector<radio::PowerRange> limits;
    /// The model is right and only datagrams are lost, so the network may never split at all.
    bool only_datagrams_fail;
    std::string scenario;
    Duration faults_end{};
};

struct ScheduleResult {
    std::string broken;  ///< The promise, or empty.
    Duration longest_cut{};
    Duration longest_reunion{};
    Duration settling{};  ///< After the last fault.
};

/// `settings` are more lines for the scenario.
ScheduleResult judge(const FaultSchedule& schedule, const std::string& settings = "");

}  // namespace mlstc::test
