#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A link that has failed at its planned power gets the power at which it works.
class FloorNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (!node.rollout.power()) return;
        for (const auto& [peer, link] : node.links.all()) {
            const Floor* floor = node.floors.find(peer);
            if (floor == nullptr || link.spare()) continue;
            const std::string name = node.view.name_of(peer);
            needs.push_back({.cause = "floor",
                             .power = floor->power,
                             .reason = "a lower power failed on the link to " + name,
                             .neighbour = name,
                             .yields_to = Need::Test::of_floor,
                             .until = floor->test_at,
                             .published = floor->resting});
        }
    }
};

std::unique_ptr<NeedSource> floor_needs() {
    return std::make_unique<FloorNeeds>();
}

}  // namespace mlstc::protocol
