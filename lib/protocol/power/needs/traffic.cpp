#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A channel that is nearly full needs the faster rates and the fewer hops of full power.
class TrafficNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        const TrafficRaise& raise = node.traffic;
        if (!raise.power()) return;
        Need need{.cause = "traffic", .power = *raise.power()};
        if (raise.asker() == 0) {
            need.reason = "giving back the power that heavy traffic needed";
            need.until = raise.falls_at();
        } else if (raise.asker() == node.view.self()) {
            need.reason = "the traffic here is too heavy for the planned powers";
            need.until = node.congestion.calm_at();
        } else {
            need.neighbour = node.view.name_of(raise.asker());
            need.reason = "the traffic is too heavy for the planned powers at " + need.neighbour;
        }
        needs.push_back(std::move(need));
    }
};

std::unique_ptr<NeedSource> traffic_needs() {
    return std::make_unique<TrafficNeeds>();
}

}  // namespace mlstc::protocol
