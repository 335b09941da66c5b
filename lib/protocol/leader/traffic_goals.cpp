#include "protocol/leader/traffic_goals.hpp"

#include "base/random.hpp"
#include "protocol/timings.hpp"
#include "protocol/traffic/demand.hpp"

namespace mlstc::protocol {

radio::MeshModel model_for_demand(const PlanRequest& request, const radio::RadioNetwork& network) {
    radio::AirSettings settings = request.config.air;
    // Only the algorithms that plan by airtime can tell what a demand needs.
    if (!request.config.follows_traffic || !plans_by_airtime(request.config.planner.algorithm))
        return {network, settings};
    std::vector<Reporter> reporters;
    for (const auto& [node, card, watching, load] : request.members)
        reporters.push_back({node, &card, load ? &*load : nullptr});
    radio::Demand demand = infer_demand(reporters, request.config.model);
    // A plan for a demand leaves the channel so empty that packets seldom queue and share a frame.
    if (!demand.empty()) settings.aggregation = settings.aggregation.value_or(1);
    return {network, settings, std::move(demand)};
}

TrafficCapacity traffic_capacity(const PlanRequest& request, const radio::MeshModel& air,
                                 const topology::Levels& full) {
    double measured = 0;
    for (const auto& member : request.members) {
        if (member.load)
            measured = std::max(measured, member.load->utilisation / planned_utilisation);
    }
    if (measured == 0 || !air.has_demand()) return {};
    // Measured airtime holds for any radio, but at a low power it misses the senders that a node
    // cannot hear. The model sees those, but its Mb/s may be far from the real radios'.
    const double modelled = demand_headroom * air.forecast(full, 0).demand_share;
    const double needed = std::min(std::clamp(modelled, measured, max_model_excess * measured),
                                   max_planned_capacity_share);

    // What the traffic seems to need depends a little on the plan under which it is measured. So
    // while the traffic has not fallen, no new plan gives up capacity, unless far less would do.
    const auto last = request.in_force ? request.in_force->air : std::nullopt;
    const bool lasts =
        last && last->demand_kbps > 0 &&
        1000 * total_mbps(air.demand()) >= (1 - load_change_share) * last->demand_kbps;
    const double kept = lasts ? std::min(last->shares.capacity, 1.0) : 0;
    return {needed, std::clamp(kept, needed, max_model_excess * needed)};
}

double heat_ratio_in_doubt(const radio::MeshModel& air, const topology::Levels& plan,
                           const topology::Levels& other) {
    const auto heat = [&](const topology::Levels& levels) {
        Random random(1);
        double sum = 0;
        for (int trial = 0; trial < doubted_forecasts; ++trial) {
            topology::Levels shaken = levels;
            for (double& level : shaken) {
                const int change_db = static_cast<int>(random.below(3)) - 1;
                level = radio::milliwatts({radio::to_dbm(level).value + change_db});
            }
            sum += air.forecast(shaken, 0).objective_share;
        }
        return sum;
    };
    return heat(plan) / heat(other);
}

}  // namespace mlstc::protocol
