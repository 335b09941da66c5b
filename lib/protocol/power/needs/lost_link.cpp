#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// The power for a lost link is kept for a while. Perhaps only the peer's daemon or its datagrams
/// are gone, and the mesh's own traffic still uses the link.
class LostLinkNeeds final : public NeedSource {
    void offer(const Situation&, Needs& needs) const override {
        for (const auto& [name, lost] : lost_) {
            needs.push_back({"lost_link", lost.power, "keeping the lost link to " + name, name});
        }
    }

    void advance(Clock& clock, const Situation& node, const View::Changes& changes,
                 const LinkEvents& events) override {
        for (const auto& [kind, peer, link] : events) {
            if (kind != LinkEvent::Kind::lost || !link.formed || link.spare()) continue;
            if (lost_.size() == max_lost_links) break;
            lost_[node.view.name_of(peer)] = {link.planned.value_or(radio::highest_power),
                                              clock.now() + search_time};
        }
        std::erase_if(lost_, [&](const auto& item) { return clock.due(item.second.until); });
        // A plan that has the peer in it keeps it connected, by this link or by another.
        const bool was_in_force = std::exchange(in_force_, node.rollout.in_force());
        const bool changed = changes.any || !events.empty() || !was_in_force;
        if (lost_.empty() || !in_force_ || !changed) return;
        for (const auto& one : node.rollout.plan()->assignments)
            lost_.erase(node.view.name_of(one.node));
    }

    void forget(std::string_view id, std::vector<std::string>& ids) override {
        std::erase_if(lost_, [&](const auto& item) {
            if (!id.empty() && item.first != id) return false;
            ids.push_back(item.first);
            return true;
        });
    }

    struct LostLink {
        Dbm power;
        Time until;
    };
    std::map<std::string, LostLink> lost_;  ///< By id, since a peer that restarts has a new handle.
    bool in_force_ = false;
};

std::unique_ptr<NeedSource> lost_link_needs() {
    return std::make_unique<LostLinkNeeds>();
}

}  // namespace mlstc::protocol
