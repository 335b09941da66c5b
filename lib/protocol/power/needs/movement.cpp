#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// No plan can keep up with a moving node, so both ends of its links stay at full power.
class MovementNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (node.card.moving())
            needs.push_back({.cause = "moving",
                             .power = node.full_power(),
                             .reason = "this node is moving",
                             .until = node.card.rests_at()});
        if (!node.rollout.power()) return;
        for (const auto& [peer, link] : node.links.all()) {
            const Record* record = node.view.find(peer);
            if (link.spare() || record == nullptr || !record->card.moving) continue;
            needs.push_back(
                {"moving", node.full_power(), "a neighbour is moving", record->card.name});
        }
    }
};

std::unique_ptr<NeedSource> movement_needs() {
    return std::make_unique<MovementNeeds>();
}

}  // namespace mlstc::protocol
