// The airtime model of a whole mesh, for the planner and for every report.
#pragma once

#include "radio/air/demand.hpp"
#include "radio/air/link_models.hpp"
#include "radio/air/shares.hpp"
#include "radio/radio_network.hpp"
#include "topology/search/air_model.hpp"

namespace mlstc::radio {

/// What one node sends.
struct NodeForecast {
    /// For each megabit that the mesh delivers.
    double airtime_ms_per_mbit = 0;
    double radiated_mj_per_mbit = 0;
    /// Of the links on which it sends data; 0 if there is none.
    double slowest_mbps = 0;
};

struct Forecast {
    Shares shares;
    /// Of the piece that keeps the least share of its capacity.
    double capacity_mbps = 0;
    double full_power_capacity_mbps = 0;
    /// The demand and the silent share, over full power's capacity, in the piece where that is
    /// most.
    double demand_share = 0;
    /// The hottest node's energy by the network's objective, as a share of full power's.
    double objective_share = 1;
    std::vector<NodeForecast> nodes;
};

/// It refers to the network. Each piece of that is taken to have the channel to itself.
class MeshModel final : public topology::AirModel {
public:
    /// A flow between two pieces is left out.
    MeshModel(const RadioNetwork& network, const AirSettings& settings, Demand demand = {});

    topology::Levels levels() const override;
    std::unique_ptr<topology::AirTracker> track(const topology::Subnetwork& piece) const override;

    bool has_demand() const override { return !demand_.empty(); }
    const Demand& demand() const { return demand_; }
    /// `device_gamma` is for Shares::device.
    Forecast forecast(const topology::Levels& levels, double device_gamma) const;

private:
    const RadioNetwork& network_;
    LinkModels links_;
    double packet_bits_;
    Demand demand_;
};

}  // namespace mlstc::radio
