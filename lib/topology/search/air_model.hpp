// What the planner needs to know of real 802.11. lib/radio/air works it out.
#pragma once

#include <memory>

#include "topology/graph/subnetwork.hpp"
#include "topology/load/plan.hpp"

namespace mlstc::topology {

/// Keeps the airtime and the capacity of one piece current while its levels change.
class AirTracker {
public:
    virtual ~AirTracker() = default;

    virtual void restart(const Levels& levels) = 0;
    /// The same, but quicker if few levels have changed. They must leave the piece connected.
    /// Either keep() or undo() must come next.
    virtual void follow(const Levels& levels) = 0;
    virtual void keep() = 0;
    virtual void undo() = 0;

    /// The time for which each node transmits, for a fixed amount of traffic.
    virtual const std::vector<double>& airtime() const = 0;
    /// In Mb/s. It is worked out when it is first asked for, which may take longer than follow().
    virtual double capacity() = 0;
    /// As LoadTracker's.
    virtual std::uint64_t take_work() = 0;
};

class AirModel {
public:
    virtual ~AirModel() = default;

    /// Every level that a radio can be set to, in rising order.
    virtual Levels levels() const = 0;
    /// The traffic is known, and may leave some nodes idle.
    virtual bool has_demand() const = 0;
    /// The tracker refers to this model.
    virtual std::unique_ptr<AirTracker> track(const Subnetwork& piece) const = 0;
};

}  // namespace mlstc::topology
