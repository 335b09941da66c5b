#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A backbone link whose measured loss has grown gets its margin back, with no new plan.
class FadingLinkNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        if (!node.rollout.power()) return;
        for (const auto& [peer, raise] : raises_) {
            const std::string name = node.view.name_of(peer);
            needs.push_back({"fading_link", raise.power, "following the fading link to " + name,
                             name, Need::Kind::lasting, Need::Test::any, raise.until});
        }
    }

    void advance(Clock& clock, const Situation& node, const View::Changes& changes,
                 const LinkEvents&) override {
        const bool new_plan =
            std::exchange(plan_, node.rollout.version()) != node.rollout.version();
        if (new_plan) asymmetry_db_.clear();
        const auto planned = node.rollout.power();
        const auto& backbone = node.rollout.backbone();
        std::erase_if(raises_, [&](const auto& item) {
            // A link of the last plan is needed until all nodes are ready for the next.
            const auto link = node.links.all().find(item.first);
            return clock.due(item.second.until) || item.second.power <= planned ||
                   link == node.links.all().end() || link->second.spare();
        });
        for (const Handle peer : backbone) {
            if (new_plan || changes.cards) note_asymmetry(node, peer);
            const auto power = planned ? power_for(node, peer, *planned) : std::nullopt;
            if (power && *power >= raises_[peer].power)
                raises_[peer] = {*power, clock.now() + fade_hold_time};
        }
    }

    void note_asymmetry(const Situation& node, Handle peer) {
        const int outward = published_loss_to(node, peer);
        const int inward = node.meter.loss_from(peer);
        if (outward != 0 && inward != 0) asymmetry_db_.try_emplace(peer, outward - inward);
    }

    /// Nothing if the planned power will do.
    std::optional<Dbm> power_for(const Situation& node, Handle peer, Dbm planned) const {
        const radio::Model model = node.meter.model_for(peer);
        const double loss = latest_loss_to(node, peer);
        if (loss == 0 || node.rollout.plan()->wired(node.view.self(), peer)) return std::nullopt;
        const int lacking =
            model.power_for(Decibels{loss} + model.measured_margin).value - planned.value;
        if (lacking <= tolerated_margin_share * model.measured_margin.value) return std::nullopt;
        return Dbm{planned.value + (lacking + fade_step_db - 1) / fade_step_db * fade_step_db};
    }

    /// In dB, as the peer's card gives it, or 0 if it is not measured.
    static int published_loss_to(const Situation& node, Handle peer) {
        const Record* record = node.view.find(peer);
        const Card::Neighbour* listed = record ? record->card.lists(node.view.self()) : nullptr;
        return listed != nullptr && node.config.measure ? listed->loss : 0;
    }

    /// A link fades both ways at once, so this end can go by its own readings, which come sooner.
    double latest_loss_to(const Situation& node, Handle peer) const {
        const double outward = published_loss_to(node, peer);
        const int inward = node.meter.loss_from(peer);
        const int asymmetry = asymmetry_db_.contains(peer) ? asymmetry_db_.at(peer) : 0;
        if (inward == 0) return outward;
        return std::max(outward, inward + node.meter.fade_of(peer).value + asymmetry);
    }

    struct Raise {
        Dbm power = radio::lowest_power;
        Time until;
    };

    std::map<Handle, Raise> raises_;
    std::uint32_t plan_ = 0;
    /// How much more each link lost outward than inward, when first measured under this plan.
    std::map<Handle, int> asymmetry_db_;
};

std::unique_ptr<NeedSource> fading_link_needs() {
    return std::make_unique<FadingLinkNeeds>();
}

}  // namespace mlstc::protocol
