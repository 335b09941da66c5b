// Holds a run of a fault schedule to the protocol's promises: safety, and recovery.
#pragma once

#include "sim/fault_schedule.hpp"

namespace mlstc::test {

struct ScheduleResult {
    std::string broken;  ///< The promise, or empty.
    Duration longest_cut{};
    Duration longest_reunion{};
    Duration settling{};   ///< After the last fault.
    Duration recovery{};   ///< From then until the power was down, with nothing to hold it up.
    double excess_db = 0;  ///< The mean power then, over that of a run with no faults.
    int references = 1;    ///< The runs with no faults that it was compared with.
};

/// `settings` are more lines for the scenario. Unless `whole_hour` is set, the run ends as soon as
/// the power is down, the cluster has settled, no node is damped and no floor is still on its way
/// down.
ScheduleResult judge(const FaultSchedule& schedule, const std::string& settings = "",
                     bool whole_hour = false);

}  // namespace mlstc::test
