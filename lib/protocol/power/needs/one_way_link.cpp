#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Where HWMP cannot be kept off one-way links, a node answers each louder member that it hears.
/// A plan by airtime sees to that, but only for the neighbours that the cards have room for.
class OneWayLinkNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (need_ && node.rollout.power()) needs.push_back(*need_);
    }

    void advance(Clock&, const Situation& node, const View::Changes& changes,
                 const LinkEvents&) override {
        const bool new_plan =
            std::exchange(plan_, node.rollout.version()) != node.rollout.version();
        if (!new_plan && !changes.cards) return;
        need_.reset();
        const ClusterPlan* plan = node.rollout.plan();
        if (plan == nullptr || !node.config.needs_two_way_links()) return;
        Dbm most = plan->find(node.view.self())->power;
        for (const auto& theirs : plan->assignments) {
            const double loss = node.meter.loss_from(theirs.node);
            const bool planned_for =
                plan->two_way && node.view.own().card.lists(theirs.node) != nullptr;
            if (loss == 0 || planned_for) continue;
            const auto power = power_to_answer(node.config.model, theirs.power, {loss});
            if (power <= most) continue;
            most = *power;
            const std::string name = node.view.name_of(theirs.node);
            need_ = {"one_way_link",      most,           "answering the louder " + name, name,
                     Need::Kind::lasting, Need::Test::any};
        }
    }

    std::uint32_t plan_ = 0;
    std::optional<Need> need_;
};

std::unique_ptr<NeedSource> one_way_link_needs() {
    return std::make_unique<OneWayLinkNeeds>();
}

}  // namespace mlstc::protocol
