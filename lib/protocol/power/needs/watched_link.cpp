#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A watched link that the plan does not cover, such as one to a newcomer, keeps the last power at
/// which it is known to work.
class WatchedLinkNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        const auto planned = node.rollout.power();
        if (!planned) return;
        for (const auto& [peer, link] : node.links.all()) {
            const Dbm power = link.planned && !link.strained ? *link.planned : node.full_power();
            if (link.spare() || power <= *planned) continue;
            needs.push_back({"watched_link", power,
                             "keeping a link that the plan does not cover yet",
                             node.view.name_of(peer)});
        }
    }
};

std::unique_ptr<NeedSource> watched_link_needs() {
    return std::make_unique<WatchedLinkNeeds>();
}

}  // namespace mlstc::protocol
