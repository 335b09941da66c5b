#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// A mesh neighbour that is no member stays reachable.
class OutsiderNeeds final : public NeedSource {
    void offer(const Situation& node, Needs& needs) const override {
        // Without a plan the node is at full power, for a reason that says more.
        if (!node.rollout.power()) return;
        node.outsiders.for_each([&](Station station, const Outsider& outsider) {
            const auto power = outsider.kept ? node.outsiders.power_to_keep(outsider)
                                             : node.outsiders.power_to_answer(outsider);
            if (!power) return;
            needs.push_back(
                {"outsider", *power,
                 (outsider.kept ? "reaching the non-member " : "answering the non-member ") +
                     name_of(station, outsider),
                 outsider.id.empty() ? to_string(station) : outsider.id});
            needs.back().published = outsider.announced;
        });
    }
};

std::unique_ptr<NeedSource> outsider_needs() {
    return std::make_unique<OutsiderNeeds>();
}

}  // namespace mlstc::protocol
