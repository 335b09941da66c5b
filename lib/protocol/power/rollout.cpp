#include "protocol/power/rollout.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {

std::vector<Handle> Rollout::advance(Clock& clock, Output& out, const View::Changes& changes,
                                     const LinkEvents& events, const Record* leader) {
    // The events are of the old plan's links, so they come before any new plan.
    for (const LinkEvent& event : events) take_event(clock.now(), out, event);
    if (changes.any) {
        follow(clock, out, leader);
        all_ready_ =
            plan_ && std::ranges::all_of(plan_->assignments, [&](const auto& assignment) {
                const Record* record = view_.member(assignment.node);
                return record && record->presence.plan == version() && !record->presence.failed;
            });
    }
    // A node may pass through several stages at once.
    auto unheard = await_radio(clock, out);
    if (stage_ == wire::RAISING && unheard_.empty()) raise(clock);
    if (stage_ == wire::READY && all_ready_) lower(clock);
    if (stage_ == wire::LOWERED) confirm(clock, out);
    // Once all are ready, the backbone holds the plan's nodes together without any other link.
    for (const auto& [node, link] : links_.all()) {
        links_.set_spare(clock, node, in_force() && plan_->find(node) && !on_backbone(node));
        if (in_force() && link.formed && !link.planned) plan_damped_link(clock, node);
    }
    return unheard;
}

// A link that answers at a higher power gets a floor, and the plan stands.
void Rollout::take_event(Time now, Output& out, const LinkEvent& event) {
    const Handle node = event.node;
    if (stage_ == wire::FAILED || !on_backbone(node)) return;
    // No power mends a cable.
    if (event.kind == LinkEvent::Kind::lost || plan_->wired(view_.self(), node)) {
        fall_back(out, wire::FAILED, fmt::format("the link to {} is lost", view_.name_of(node)));
    } else if (event.kind == LinkEvent::Kind::needs_power &&
               plan_->kind == ClusterPlan::Kind::normal) {
        // On flooded links the answer may have come by another way.
        if (unheard_.empty()) hear_by_ = now + radio_proof_timeout;
        if (std::ranges::count(unheard_, node) == 0) unheard_.push_back(node);
    }
}

// No plan will cover the link to a damped member, so this end works out its power by itself.
void Rollout::plan_damped_link(Clock& clock, Handle node) {
    const Record* member = view_.member(node);
    if (member == nullptr || !member->damped) return;
    const radio::Model model = meter_.model_for(node);
    std::optional<Decibels> loss = meter_.worse_loss(*member);
    if (loss) loss = *loss + model.measured_margin;
    const auto metres =
        member->card.moving ? std::nullopt : distance(view_.own().card, member->card);
    if (!loss && metres) loss = model.loss(*metres) + model.margin;
    if (loss) links_.set_planned_power(clock, node, config_.limits.clamp(model.power_for(*loss)));
}

void Rollout::follow(Clock& clock, Output& out, const Record* leader) {
    const Handle node = leader != nullptr ? leader->node : 0;
    if (std::exchange(leader_, node) != node) {
        fall_back(out, wire::NONE, "the leader changed");
        chunks_seen_ = 0;
    }
    if (leader == nullptr) return;
    std::uint64_t chunks = 0;
    for (auto part = first_plan_part; part < max_parts; ++part) chunks += leader->sequence(part);
    if (std::exchange(chunks_seen_, chunks) == chunks) return;
    auto plan = leader->plan();
    if (plan && plan->version != version()) begin(clock, out, std::move(*plan));
}

void Rollout::begin(Clock& clock, Output& out, ClusterPlan plan) {
    offered_version_ = plan.version;
    const auto* assignment = plan.find(view_.self());
    backbone_ = plan.backbone_of(view_.self());
    if (assignment == nullptr || plan.find(leader_) == nullptr || !plan.depth_of(*assignment) ||
        backbone_.size() + links_.all().size() > max_watched) {
        return fall_back(out, wire::NONE, "the new plan leaves this node out");
    }
    plan_ = std::move(plan);
    // A leader that was lost may come back with a plan that has failed here.
    stage_ = reported_failure_ && reported_plan_ == version() ? wire::FAILED : wire::RAISING;
    if (stage_ == wire::FAILED) return;
    hear_by_ = clock.now() + radio_proof_timeout;
    const bool needs_proof =
        config_.policy->radio_proves_links && plan_->kind == ClusterPlan::Kind::normal;
    unheard_ = needs_proof ? backbone_ : std::vector<Handle>();
    std::erase_if(unheard_, [&](Handle node) { return plan_->wired(view_.self(), node); });
    if (committed_power_) committed_power_ = std::max(*committed_power_, own_power());
    require_backbone(clock);
}

// The plan's new links take turns to make contact, in the order of their children. A parent tries
// only once all those turns are over.
void Rollout::require_backbone(Clock& clock) {
    std::size_t new_links = 0;
    std::size_t turn = 0;
    for (const auto& child : plan_->assignments) {
        if (child.node == view_.self()) turn = new_links;
        const Record* record = view_.member(child.node);
        if (record != nullptr && !record->presence.watches(plan_->parent_of(child))) ++new_links;
    }
    const Duration all_turns = budget_.contact_time(new_links);
    for (const Handle node : backbone_) {
        const bool is_parent = node == plan_->parent_of(own());
        links_.require(clock, node,
                       is_parent ? Duration(all_turns * turn / (new_links + 1)) : all_turns);
    }
}

Dbm Rollout::own_power() const {
    const bool normal = plan_->kind == ClusterPlan::Kind::normal;
    return normal ? config_.limits.clamp(own().power) : config_.limits.max;
}

void Rollout::fall_back(Output& out, wire::Stage stage, const std::string& why) {
    if (committed_power_ && *committed_power_ < config_.limits.max) {
        out.count(&Counters::fallbacks);
        out.warn("going to safe power: " + why);
    }
    committed_power_.reset();
    unheard_.clear();
    stage_ = stage;
    failure_ = why;
    if (stage == wire::FAILED) {
        reported_plan_ = version();
        reported_failure_ = true;
    } else {
        plan_.reset();
        backbone_.clear();
    }
}

std::vector<Handle> Rollout::await_radio(Clock& clock, Output& out) {
    std::erase_if(unheard_, [&](Handle node) { return neighbours_.in_range(clock.now(), node); });
    if (unheard_.empty()) return {};
    clock.wake_by(clock.now() + queue_time);
    if (clock.now() < hear_by_) return {};
    std::vector<Handle> unheard = unheard_;
    fall_back(out, wire::FAILED, "the radio does not hear " + view_.name_of(unheard[0]));
    return unheard;
}

void Rollout::raise(Clock& clock) {
    const auto formed = [&](Handle node) { return links_.watch(clock, node).formed; };
    if (!std::ranges::all_of(backbone_, formed)) return;
    stage_ = wire::READY;
    reported_plan_ = version();
    reported_failure_ = false;
}

void Rollout::lower(Clock& clock) {
    stage_ = wire::LOWERED;
    committed_power_ = own_power();
    lowered_at_ = clock.now();
    poll_at_ = clock.now() + confirm_poll_interval;
    confirm_by_ = clock.now() + confirm_timeout(view_.members().size(), *plan_->depth_of(own()),
                                                budget_.gossip_time());
    for (const Handle node : backbone_) links_.set_planned_power(clock, node, *committed_power_);
}

// A node is confirmed only after its parent, and the root is the leader. So APPLIED shows that
// the whole path to the leader works at the new powers.
void Rollout::confirm(Clock& clock, Output& out) {
    const Handle parent = plan_->parent_of(own());
    const bool poll = clock.due(poll_at_);
    if (poll) poll_at_ = clock.now() + confirm_poll_interval;
    clock.wake_by(poll_at_);
    bool confirmed = true;
    for (const Handle node : backbone_) {
        const WatchedLink& link = links_.watch(clock, node);
        const bool far_enough = link.peer_stage == wire::APPLIED ||
                                (link.peer_stage == wire::LOWERED && node != parent);
        if (link.confirmed && link.peer_plan == version() && far_enough) continue;
        confirmed = false;
        if (poll && link.check_at == never) links_.check(clock, node, clock.now());
    }
    if (!confirmed) {
        if (!clock.due(confirm_by_)) return;
        return fall_back(out, wire::FAILED,
                         "the path to the leader was not confirmed at the new power");
    }
    stage_ = wire::APPLIED;
    out.count(&Counters::plans_applied);
    out.info(fmt::format("plan {:08x} for {} nodes applied: {} dBm", version(),
                         plan_->assignments.size(), own_power().value));
    // The children are waiting for this stage, and a check tells them of it.
    for (const Handle node : backbone_) {
        if (node != parent) links_.check(clock, node, clock.now());
    }
}

std::optional<Dbm> Rollout::power() const {
    if (!plan_ || plan_->kind != ClusterPlan::Kind::normal) return std::nullopt;
    return config_.policy->needs_whole_plan && !covers_all() ? std::nullopt : committed_power_;
}

std::optional<Time> Rollout::recheck_since() const {
    if (!plan_ || plan_->kind != ClusterPlan::Kind::recheck) return std::nullopt;
    return lowered() ? lowered_at_ : never;
}

}  // namespace mlstc::protocol
