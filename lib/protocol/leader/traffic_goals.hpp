// What the members' load reports ask of a plan.
#pragma once

#include "protocol/leader/planning.hpp"
#include "radio/air/mesh_model.hpp"

namespace mlstc::protocol {

/// The airtime model, with the demand that the members report if the leader plans for one.
radio::MeshModel model_for_demand(const PlanRequest& request, const radio::RadioNetwork& network);

/// Shares of full power's capacity. Both are 0 if there is no demand.
struct TrafficCapacity {
    double needed = 0;   ///< A plan that has less must be replaced.
    double to_plan = 0;  ///< A new plan is to have this.
};
/// `air` has the request's demand, and `full` is its network's full power.
TrafficCapacity traffic_capacity(const PlanRequest& request, const radio::MeshModel& air,
                                 const topology::Levels& full);

/// The hottest node's energy under one plan, over that under another, if each link is up to a dB
/// better or worse than it was measured. That can move a heavy flow to another relay.
double heat_ratio_in_doubt(const radio::MeshModel& air, const topology::Levels& plan,
                           const topology::Levels& other);

}  // namespace mlstc::protocol
