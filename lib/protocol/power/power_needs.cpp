#include "protocol/power/power_needs.hpp"

namespace mlstc::protocol {

/// Declares the function that a file in needs/ defines, and adds the source that it makes.
#define REGISTER(make)                         \
    extern std::unique_ptr<NeedSource> make(); \
    sources_.push_back(make())

// Of needs for the same power, the first in this order is given as the reason. So the causes that
// an operator can act on come before the plan, and those that only add to the plan come after it.
PowerNeeds::PowerNeeds() {
    REGISTER(pause_needs);
    REGISTER(shared_radio_needs);
    REGISTER(flapping_needs);
    REGISTER(unplannable_needs);
    REGISTER(movement_needs);
    REGISTER(outsider_needs);
    REGISTER(plan_needs);
    REGISTER(traffic_needs);
    REGISTER(watched_link_needs);
    REGISTER(fading_link_needs);
    REGISTER(floor_needs);
    REGISTER(lost_link_needs);
    REGISTER(one_way_link_needs);
    REGISTER(discovery_needs);
}

void PowerNeeds::advance(Clock& clock, const Situation& node, const View::Changes& changes,
                         const LinkEvents& events) {
    for (const auto& source : sources_) source->advance(clock, node, changes, events);
    if (!Descent::applies(node.config)) return;
    Dbm target = node.config.limits.min;
    for (const Need& need : offers(node)) {
        if (need.kind == Need::Kind::lasting) target = std::max(target, need.power);
    }
    descent_.advance(clock, node, node.config.limits.clamp(target));
}

std::vector<std::string> PowerNeeds::forget(std::string_view id) {
    std::vector<std::string> ids;
    for (const auto& source : sources_) source->forget(id, ids);
    return ids;
}

bool PowerNeeds::follows_plan(const Situation& node) const {
    const auto planned = node.rollout.power();
    return planned && node.rollout.in_force() &&
           std::ranges::all_of(offers(node), [&](const Need& need) {
               return need.kind != Need::Kind::lasting || need.power <= *planned ||
                      need.cause == "outsider" || need.cause == "fading_link" ||
                      need.cause == "lost_link" || need.cause == "floor" ||
                      need.cause == "shared_radio";
           });
}

Needs PowerNeeds::offers(const Situation& node) const {
    Needs needs;
    for (const auto& source : sources_) source->offer(node, needs);
    return needs;
}

Needs PowerNeeds::list(const Situation& node) const {
    Needs needs = offers(node);
    if (Descent::applies(node.config)) descent_.offer(needs);
    if (const auto power = node.driver.test_power()) {
        std::erase_if(needs, [](const Need& need) { return need.yields_to == Need::Test::any; });
        needs.push_back({"driver_test", *power, "testing whether the driver obeys"});
    }
    // The other needs stay in the list, since the node is back at their power in a moment.
    if (const auto power = node.floors.test_power())
        needs.push_back(
            {"floor_test", *power, "testing a link at a lower power", "", Need::Kind::brief});
    // An insertion sort keeps the order of equal needs, in far less code than std::stable_sort.
    for (auto need = needs.begin(); need != needs.end(); ++need) {
        need->power = node.config.limits.clamp(need->power);
        const auto place = std::ranges::upper_bound(needs.begin(), need, need->power,
                                                    std::greater(), &Need::power);
        std::rotate(place, need, need + 1);
    }
    const Dbm lasting = std::ranges::find(needs, Need::Kind::lasting, &Need::kind)->power;
    std::erase_if(needs, [&](const Need& need) {
        return need.kind == Need::Kind::explaining && need.power > lasting;
    });
    return needs;
}

Dbm radio_power(const Needs& needs) {
    const bool testing = std::ranges::find(needs, "floor_test", &Need::cause) != needs.end();
    return std::ranges::find_if(
               needs,
               [&](const Need& need) { return !testing || need.yields_to == Need::Test::none; })
        ->power;
}

}  // namespace mlstc::protocol
