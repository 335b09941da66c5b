#pragma once

#include "protocol/links/card_writer.hpp"
#include "protocol/links/discovery.hpp"
#include "protocol/power/driver_check.hpp"
#include "protocol/power/plan_limit.hpp"
#include "protocol/power/traffic_raise.hpp"
#include "protocol/view/position_check.hpp"

namespace mlstc::protocol {

/// What a source of needs may read.
struct Situation {
    const Config& config;
    const View& view;
    const WatchedLinks& links;
    const LinkMeter& meter;
    const Outsiders& outsiders;
    const Discovery& discovery;
    const CardWriter& card;
    const Rollout& rollout;
    const DriverCheck& driver;
    const Floors& floors;
    const Pause& pause;
    const PlanLimit& plan_limit;
    const Congestion& congestion;
    const TrafficRaise& traffic;
    const Sharers& sharers;
    const PositionCheck& positions;
    Time now;

    Dbm full_power() const { return config.limits.max; }
};

}  // namespace mlstc::protocol
