#include "protocol/power/rollout.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {
namespace {

using Event = WatchedLinks::Event;

}  // namespace

void Rollout::advance(const View::Changes& changes, const Record* leader,
                      const std::vector<Event>& events) {
    for (const Event& event : events) react(event);
    const std::uint32_t before = version();
    if (changes.any) follow(leader);
    if (changes.any || version() != before) {
        intact_ = plan_ && std::ranges::all_of(plan_->assignments, [&](const auto& assignment) {
                      const Record* record = view_.member(assignment.node);
                      return record != nullptr && record->presence.plan == plan_->version &&
                             !record->presence.failed;
                  });
    }
    if (changes.cards || version() != before) note_skews();
    const wire::Stage stage = stage_;
    step();
    mark_spares();
    release_holds(changes.any || stage != stage_ || !events.empty());
}

void Rollout::follow(const Record* leader) {
    const Handle node = leader != nullptr ? leader->node : 0;
    if (node != leader_) {
        fall_back(wire::NONE, "the leader changed");
        plan_.reset();
        backbone_.clear();
        leader_ = node;
        chunks_seen_ = 0;
    }
    if (leader == nullptr) return;
    std::uint64_t chunks = 0;
    for (auto part = first_plan_part; part < max_parts; ++part) chunks += leader->sequence(part);
    if (std::exchange(chunks_seen_, chunks) == chunks) return;
    auto plan = view_.plan_of(*leader);
    if (plan && plan->version != version()) begin(std::move(*plan), node);
}

void Rollout::begin(ClusterPlan plan, Handle leader) {
    const auto* own = plan.find(context_.self());
    backbone_ = plan.backbone_of(context_.self());
    if (own == nullptr || plan.find(leader) == nullptr || !plan.depth_of(*own) ||
        backbone_.size() + links_.all().size() > max_watched) {
        fall_back(wire::NONE, "the new plan leaves this node out");
        plan_.reset();
        backbone_.clear();
        return;
    }
    plan_ = std::move(plan);
    skews_.clear();
    if (reported_failure_ && reported_plan_ == plan_->version) {
        stage_ = wire::FAILED;
        return;
    }
    stage_ = wire::RAISING;
    offered_at_ = context_.now();
    // A check on a flooded link may go round by other nodes, and so cannot prove the link itself.
    const bool by_radio =
        context_.config.policy->radio_proves_links && plan_->kind == ClusterPlan::Kind::normal;
    unheard_ = by_radio ? backbone_ : std::vector<Handle>();
    if (promised_) promised_ = std::max(*promised_, own_power());
    for (const Handle node : backbone_) {
        // The peer may have dropped a link that this node was about to drop too.
        const Watch* old = links_.find(node);
        if (old != nullptr && old->spare()) links_.check(node, context_.now());
        links_.add(node).spare_since = never;
    }
}

Dbm Rollout::own_power() const {
    const radio::PowerRange& limits = context_.config.limits;
    if (plan_->kind != ClusterPlan::Kind::normal) return limits.max;
    return limits.clamp(plan_->find(context_.self())->power);
}

void Rollout::react(const Event& event) {
    const std::string name = view_.name_of(event.node);
    if (event.kind == Event::Kind::lost && event.watch.formed && !event.watch.spare() &&
        holds_.size() < max_lost_links) {
        holds_[name] = {event.watch.planned.value_or(radio::highest_power),
                        context_.now() + search_time};
    }
    if (stage_ == wire::NONE || stage_ == wire::FAILED ||
        std::ranges::find(backbone_, event.node) == backbone_.end()) {
        return;
    }
    fall_back(wire::FAILED, fmt::format("the link to {} {}", name,
                                        event.kind == Event::Kind::lost
                                            ? "is lost"
                                            : "does not answer at its planned power"));
}

void Rollout::fall_back(wire::Stage stage, const std::string& why) {
    if (promised_ && *promised_ < context_.config.limits.max) {
        ++context_.counters.fallbacks;
        context_.note(Note::Level::warning, "going to safe power: " + why);
    }
    promised_.reset();
    stage_ = stage;
    failure_ = why;
    if (stage == wire::FAILED) {
        reported_plan_ = plan_->version;
        reported_failure_ = true;
    }
}

void Rollout::raise() {
    std::erase_if(unheard_, in_earshot_);
    if (!unheard_.empty()) {
        context_.clock.wake_by(context_.now() + queue_time);
        if (context_.now() < offered_at_ + radio_proof_timeout) return;
        dead_links_ = unheard_;
        return fall_back(wire::FAILED,
                         fmt::format("the radio does not hear {}", view_.name_of(unheard_[0])));
    }
    if (std::ranges::all_of(backbone_, [&](Handle node) { return links_.add(node).formed; })) {
        stage_ = wire::READY;
        reported_plan_ = plan_->version;
        reported_failure_ = false;
    }
}

void Rollout::step() {
    if (stage_ == wire::RAISING) raise();
    if (stage_ == wire::READY && intact_) lower();
    if (stage_ == wire::LOWERED) confirm();
}

void Rollout::lower() {
    const Time now = context_.now();
    stage_ = wire::LOWERED;
    promised_ = own_power();
    lowered_at_ = now;
    poll_at_ = now + confirm_poll_interval;
    confirm_by_ = now + confirm_timeout(view_.members().size(),
                                        *plan_->depth_of(*plan_->find(context_.self())));
    for (const Handle node : backbone_) {
        Watch& watch = links_.add(node);
        watch.planned = promised_;
        watch.planned_at = now;
        watch.confirmed = watch.strained = false;
        watch.unanswered = 0;
        links_.check(node, now + queue_time);
    }
}

void Rollout::confirm() {
    const Handle parent = plan_->parent_of(*plan_->find(context_.self()));
    const bool poll = context_.clock.due(poll_at_);
    if (poll) poll_at_ = context_.now() + confirm_poll_interval;
    context_.clock.wake_by(poll_at_);
    bool confirmed = true;
    for (const Handle node : backbone_) {
        const Watch& watch = links_.add(node);
        const bool far_enough = watch.peer_stage == wire::APPLIED ||
                                (watch.peer_stage == wire::LOWERED && node != parent);
        if (watch.confirmed && watch.peer_plan == plan_->version && far_enough) continue;
        confirmed = false;
        if (poll && watch.check_at == never) links_.check(node, context_.now());
    }
    if (!confirmed) {
        if (context_.clock.due(confirm_by_)) {
            fall_back(wire::FAILED, "the leader was not confirmed over the new links");
        }
        return;
    }
    stage_ = wire::APPLIED;
    ++context_.counters.plans_applied;
    context_.note(Note::Level::info,
                  fmt::format("plan {:08x} for {} nodes applied: {} dBm", plan_->version,
                              plan_->assignments.size(), own_power().value));
    for (const Handle node : backbone_) {
        if (node != parent) links_.check(node, context_.now());
    }
}

void Rollout::mark_spares() {
    for (auto& [node, watch] : links_.all()) {
        const bool spare = intact_ && lowered() && includes(node) &&
                           std::ranges::find(backbone_, node) == backbone_.end();
        if (spare == watch.spare()) continue;
        watch.spare_since = spare ? context_.now() : never;
        // Its other end may have lowered or dropped it, so only full power is sure to keep it.
        watch.planned.reset();
        watch.strained = false;
        context_.clock.wake_by(context_.now() + spare_review_delay);
    }
}

void Rollout::release_holds(bool view_changed) {
    std::erase_if(holds_, [&](const auto& item) { return context_.clock.due(item.second.until); });
    if (holds_.empty() || !view_changed || !lowered() || !intact_) return;
    for (const auto& assignment : plan_->assignments) holds_.erase(view_.name_of(assignment.node));
}

void Rollout::describe(Presence& presence) const {
    presence.plan = reported_plan_;
    presence.failed = reported_failure_;
}

int Rollout::listed_loss(Handle from, Handle to) const {
    const Record* record = view_.find(to);
    const Card::Neighbour* listed = record != nullptr ? record->card.lists(from) : nullptr;
    return listed != nullptr && context_.config.measure ? listed->loss : 0;
}

void Rollout::note_skews() {
    for (const Handle node : backbone_) {
        const int outward = listed_loss(context_.self(), node);
        const int inward = meter_.loss_from(node);
        if (outward != 0 && inward != 0) skews_.try_emplace(node, outward - inward);
    }
}

Dbm Rollout::measured_need(Handle node) const {
    double loss = listed_loss(context_.self(), node);
    // A link fades both ways at once, so this end need not wait for the other to say so.
    if (const int inward = meter_.loss_from(node); inward != 0) {
        const auto skew = skews_.find(node);
        loss = std::max(
            loss, inward + meter_.fade_of(node).value + (skew != skews_.end() ? skew->second : 0));
    }
    const radio::Model& model = context_.config.model;
    const int lacking =
        model.power_for(Decibels{loss} + model.measured_margin).value - promised_->value;
    if (loss == 0 || lacking <= 0) return *promised_;
    return {promised_->value + (lacking + fade_step_db - 1) / fade_step_db * fade_step_db};
}

Rollout::Need Rollout::need(bool with_reason) const {
    const radio::PowerRange& limits = context_.config.limits;
    const auto safe = [&](std::string_view reason) {
        return Need{limits.max, with_reason ? std::string(reason) : std::string()};
    };
    if (stage_ == wire::FAILED) return safe(failure_);
    if (stage_ == wire::NONE)
        return safe(leader_ == 0 ? "there is no leader" : "waiting for a plan");
    if (!promised_) return safe("a plan is being rolled out");
    if (plan_->kind == ClusterPlan::Kind::paused) return safe("the cluster is paused");
    if (rechecking()) return safe("the cluster is checking its links");
    if (plan_->kind == ClusterPlan::Kind::no_safe_plan) {
        return safe("the leader cannot tell which links join the cluster; check the positions");
    }
    // Nobody knows whose radios carry a flooded link to a node that the plan does not cover.
    if (context_.config.policy->needs_whole_plan && !(lowered() && whole()))
        return safe("the cluster is changing");
    for (const auto& [node, watch] : links_.all()) {
        const Record* record = view_.find(node);
        if (!watch.spare() && record != nullptr && record->card.moving) {
            return safe("a neighbour is moving");
        }
    }

    Need need{*promised_, {}};
    const auto raise = [&](Dbm power, std::string_view reason, std::string_view name = "") {
        if (limits.clamp(power) <= need.power) return;
        need.power = power;
        if (with_reason) need.reason = std::string(reason).append(name);
    };
    raise(links_.power(), "keeping a link that the plan does not cover yet");
    for (const Handle node : backbone_) {
        raise(measured_need(node), "following the fading link to ",
              with_reason ? view_.name_of(node) : "");
    }
    const Dbm for_live_links = need.power;
    for (const auto& [name, hold] : holds_) raise(hold.power, "keeping the lost link to ", name);
    need.for_lost_link = need.power > for_live_links;
    need.power = limits.clamp(need.power);
    return need;
}

}  // namespace mlstc::protocol
