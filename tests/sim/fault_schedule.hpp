// Random networks under random faults.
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

}  // namespace mlstc::test
