#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// The power for a lost link is kept for a while. Perhaps only the peer's daemon or its datagrams
/// are gone, and the mesh's own traffic still uses the link.
class LostLinkNeeds final : public NeedSource {
    void offer(const Situation&, Needs& needs) const override {
        for (const auto& [name, lost] : lost_) {
            needs.push_back({.cause = "lost_link",
                             .power = lost.power,
                             .reason = "keeping the lost link to " + name,
                             .neighbour = name,
                             .until = lost.until,
                             .published = lost.was_planned && !lost.back});
        }
    }

    void advance(Clock& clock, const Situation& node, const View::Changes& changes,
                 const LinkEvents& events) override {
        for (const auto& [kind, peer, link] : events) {
            if (kind != LinkEvent::Kind::lost || !link.formed || link.spare()) continue;
            if (lost_.size() == max_lost_links) break;
            const ClusterPlan* plan = node.rollout.plan();
            const Floor* floor = node.floors.find(peer);
            LostLink& lost = lost_[node.view.name_of(peer)];
            lost.power = std::max(link.planned.value_or(radio::highest_power),
                                  floor != nullptr ? floor->power : radio::lowest_power);
            lost.until = std::max(lost.until, clock.now() + search_time);
            lost.was_planned = lost.was_planned || (plan != nullptr && plan->find(peer) != nullptr);
        }
        // A damped node's last neighbours in a plan keep the power for it.
        for (auto& [name, lost] : lost_) {
            if (const auto until =
                    lost.was_planned && changes.any ? node.view.damped_until(name) : std::nullopt)
                lost.until = std::max(lost.until, *until + search_time);
        }
        if (!lost_.empty() && (changes.cards || !events.empty())) note_returns(node.view);
        std::erase_if(lost_, [&](const auto& item) { return clock.due(item.second.until); });
        // A plan that has the peer in it keeps it connected, by this link or by another.
        const bool was_in_force = std::exchange(in_force_, node.rollout.in_force());
        const bool changed = changes.any || !events.empty() || !was_in_force;
        if (lost_.empty() || !in_force_ || !changed) return;
        for (const auto& one : node.rollout.plan()->assignments)
            lost_.erase(node.view.name_of(one.node));
    }

    void note_returns(const View& view) {
        for (auto& [name, lost] : lost_) lost.back = false;
        for (const Record* member : view.members()) {
            const auto found = lost_.find(member->card.name);
            if (found != lost_.end()) found->second.back = !member->damped;
        }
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
        Time until = long_ago;
        bool was_planned = false;
        bool back = false;  ///< The next plan will have it, and so end this need.
    };
    std::map<std::string, LostLink> lost_;  ///< By id, since a peer that restarts has a new handle.
    bool in_force_ = false;
};

std::unique_ptr<NeedSource> lost_link_needs() {
    return std::make_unique<LostLinkNeeds>();
}

}  // namespace mlstc::protocol
