#include "protocol/power/descent.hpp"

namespace mlstc::protocol {

std::optional<std::string> Descent::dying_link(const Situation& node, Dbm upper, Dbm lower) const {
    const radio::Model& model = node.config.model;
    // Where the loss is only an upper bound, the link may start to fail at any lower power.
    const auto dying = [&](Handle other, double loss, bool measured) {
        const radio::Model link = node.meter.model_for(other);
        return loss > link.budget(target_).value &&
               loss >= link.budget(lower).value - hellos_lost_from_db &&
               (!measured ||
                loss <= model.for_broadcasts().budget(upper).value + data_lost_from_db + 1);
    };
    const Card& own = node.view.own().card;
    for (const auto& neighbour : own.heard) {
        const Record* member = node.view.member(neighbour.node);
        if (member == nullptr) continue;
        const auto measured = node.meter.worse_loss(*member);
        const auto metres = distance(own, member->card);
        if (measured
                ? dying(member->node, measured->value, true)
                : metres && dying(member->node, (model.loss(*metres) + model.margin).value, false))
            return member->card.name;
    }
    std::optional<std::string> name;
    node.outsiders.for_each([&](Station station, const Outsider& outsider) {
        if (dying(0, outsider.loss, false)) name = name_of(station, outsider);
    });
    return name;
}

void Descent::advance(Clock& clock, const Situation& node, Dbm target) {
    target_ = target;
    power_ = std::min(power_, node.full_power());
    raised_at_ = target > power_ ? std::min(raised_at_, clock.now()) : never;
    if (clock.due(raised_at_ + link_adoption_time)) power_ = target;
    if (target >= power_) return waiting_for_.reset();
    next_ = std::max(next_, target);
    // If the hellos are no longer dropped, the routing has not left the links.
    if (waiting_for_ && next_ < power_ && !node.config.drops_hellos) waiting_for_.reset();
    if (waiting_for_ && !clock.due(wait_until_)) return;
    if (std::exchange(waiting_for_, std::nullopt)) power_ = next_;

    if (node.config.drops_hellos && node.meter.active()) {
        if (power_ > target) waiting_for_ = dying_link(node, power_, target);
        if (!waiting_for_) power_ = target;
        next_ = target;
        wait_until_ = clock.now() + hello_drop_time(node.config.originator_interval);
    } else {
        while (!waiting_for_ && power_ > target && --power_.value > target.value)
            waiting_for_ = dying_link(node, power_, power_);
        next_ = power_;
        wait_until_ = clock.now() + lowering_step_time(node.config.originator_interval);
    }
    if (waiting_for_) clock.wake_by(wait_until_);
}

void Descent::offer(Needs& needs) const {
    if (!waiting_for_) return;
    needs.push_back({"lowering", power_,
                     "giving the routing time to leave the link to " + *waiting_for_, *waiting_for_,
                     Need::Kind::lasting, Need::Test::any, wait_until_});
}

}  // namespace mlstc::protocol
