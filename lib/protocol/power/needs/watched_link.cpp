#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A watched link that the plan does not cover, such as one to a newcomer, keeps the last power at
/// which it is known to work. One that has stopped answering gets full power.
class WatchedLinkNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        const auto planned = node.rollout.power();
        if (!planned) return;
        for (const auto& [peer, link] : node.links.all()) {
            const Dbm power = link.planned && !link.strained ? *link.planned : node.full_power();
            if (link.spare() || power <= *planned) continue;
            const std::string name = node.view.name_of(peer);
            needs.push_back(
                link.strained ? Need{"strained_link", power, name + " has stopped answering", name}
                              : Need{"watched_link", power,
                                     "keeping a link that the plan does not cover yet", name});
        }
    }
};

std::unique_ptr<NeedSource> watched_link_needs() {
    return std::make_unique<WatchedLinkNeeds>();
}

}  // namespace mlstc::protocol
