#include "protocol/leader/leader.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {
namespace {

using Goal = PlanRequest::Goal;

/// A hash of those fields of a member's card whose change makes a new plan necessary.
std::uint64_t fingerprint_of(const Record& record, bool has_measured) {
    const Card& card = record.card;
    std::uint64_t hash = record.node;
    const auto add = [&](auto value) { hash = mix(hash) + static_cast<std::uint64_t>(value); };
    add(card.limits.min.value);
    add(card.limits.max.value);
    add(std::bit_cast<std::uint64_t>(card.role.battery.value_or(0)));
    add(card.held_power.value_or(card.limits.min).value);
    for (const Station port : card.wires.neighbours) add(port);
    const radio::Phy phy = card.traits.phy.value_or(radio::Phy{});
    add(phy.standard);
    add(phy.width_mhz);
    add(phy.streams);
    add(card.traits.least_signal_dbm.value_or(0));
    add(card.traits.reference_loss_db.value_or(0));
    add(card.role.gateway);
    add(card.paused());
    add(card.moving);
    // A plan that was made before a node's first readings says little about its links.
    add(card.moving || has_measured);
    add(card.position.has_value());
    if (card.position && !card.moving) {
        for (const double value :
             {card.position->x, card.position->y, card.position->z.value_or(0)}) {
            add(std::bit_cast<std::uint64_t>(value));
        }
    }
    return mix(hash);
}

}  // namespace

bool plans_cheaply(const View& view, const Record& leader) {
    const auto failed = [](const Record* one) { return !one->notice.planner_failure.empty(); };
    return failed(&leader) ||
           std::ranges::count_if(view.members(), failed) >= failed_planners_for_cheaper;
}

std::optional<PlanRequest> Leader::advance(Clock& clock, Output& out, const View::Changes& changes,
                                           bool may_plan, const Lowerings& lowerings) {
    if (!term_) {
        term_ = Term{clock.now()};
        read_view(clock.now(), {.any = true, .members = true, .cards = true, .notices = true});
    } else if (changes.any) {
        read_view(clock.now(), changes);
    }
    // If the members have changed since the request, its answer is of no use.
    if (term_->requested_fingerprint != fingerprint_) term_->requested_fingerprint.reset();
    if (term_->requested_fingerprint || view_.members().size() > max_members) return std::nullopt;

    const auto wanted = goal(clock, lowerings);
    if (!wanted) {
        term_->wait.clear();
        return std::nullopt;
    }
    if (!term_->wait.pending()) term_->wait.touch(clock.now());
    if (term_->failed_at != never && term_->fingerprint == fingerprint_ &&
        !clock.due(term_->failed_at + failure_wait)) {
        return std::nullopt;
    }
    if (!may_plan || !clock.due(term_->retry_at)) return std::nullopt;
    const std::size_t members = view_.members().size();
    const std::size_t planned = term_->plan ? term_->plan->assignments.size() : 0;
    const Duration quiet =
        plan_quiet_time(budget_.gossip_time()) +
        late_card_time(budget_.gossip_time()) * (members - std::min(planned, members)) / members;
    // Its radio hears more nodes than have joined so far, and they may be waiting for their turn.
    if (!term_->plan && budget_.crowd().neighbours >= members &&
        !clock.due(term_->began_at + budget_.contact_time(max_members))) {
        return std::nullopt;
    }
    const Duration longest =
        *wanted == Goal::keep_margin
            ? quiet
            : max_plan_delay(members, budget_.gossip_time()) +
                  (all_complete_ ? Duration{} : budget_.longest_wait_for_readings());
    if (!term_->wait.due(clock, all_complete_ ? quiet : longest, longest)) return std::nullopt;
    return request(clock.now(), out, *wanted);
}

void Leader::read_view(Time now, const View::Changes& changes) {
    Term& term = *term_;
    const bool cheap = changes.notices ? plans_cheaply(view_, view_.own()) : cheap_;
    // A plan that is asked for starts afresh.
    if (std::exchange(cheap_, cheap) != cheap || changes.plan_requested) start_afresh();
    if (changes.members) term.retry_at = long_ago;
    if (changes.loads) term.loads.touch(now);
    if (changes.cards) {
        fingerprint_ = 0;
        all_complete_ = true;
        const std::set<Handle> measured = std::exchange(term.measured, {});
        for (const Record* record : view_.members()) {
            const bool has_measured = record->card.measures() || measured.contains(record->node);
            if (has_measured) term.measured.insert(record->node);
            if (record->damped) continue;
            fingerprint_ += fingerprint_of(*record, has_measured);
            all_complete_ = all_complete_ && record->card.complete;
        }
        term.cards_changed = true;
        term.gain_at = std::min(term.gain_at, now + gain_delay);
        // A cluster cannot grow for ever, so while it does, the wait may start again.
        if (view_.members().size() > term.most_members) term.wait.clear();
        term.most_members = std::max(term.most_members, view_.members().size());
        term.wait.touch(now);
    }
    if (!term.plan) return;
    std::size_t ready = 0;
    for (const Record* record : view_.members()) {
        if (record->presence.plan != term.plan->version || term.forced || record->damped) continue;
        if (record->presence.failed) term.failed_at = std::min(term.failed_at, now);
        ready += record->presence.failed ? 0 : 1;
    }
    if (ready == term.plan->assignments.size()) term.ready_at = std::min(term.ready_at, now);
}

bool Leader::must_review_loads(Clock& clock, Time twice) const {
    const Term& term = *term_;
    const Duration gossip_time = budget_.gossip_time();
    if (!term.loads.due(clock, load_quiet_time(gossip_time), max_load_delay(gossip_time)) ||
        !clock.due(term.load_reviews.ready_at()))
        return false;
    // A plan for heavy traffic takes two falls of the power: one to it, and one when that ends.
    const double carried =
        planned_utilisation * (term.plan->air ? term.plan->air->shares.capacity : 1);
    const auto is_heavy = [&](const Record* member) {
        return member->load.utilisation >= heavy_traffic_share * carried;
    };
    return std::ranges::none_of(view_.members(), is_heavy) || clock.due(twice);
}

std::optional<Goal> Leader::goal(Clock& clock, const Lowerings& lowerings) {
    Term& term = *term_;
    if (term.plan && term.plan->kind == ClusterPlan::Kind::normal && term.failed_at == never &&
        !term.forced && clock.now() >= term.offered_at + plan_proven_time) {
        term.established = term.plan;
    }
    if (!term.plan || term.forced || term.fingerprint != fingerprint_) return Goal::replace;
    const Duration timeout = ready_timeout(view_.members().size(), budget_.gossip_time()) +
                             2 * budget_.contact_time(view_.members().size());
    if (term.failed_at == never && term.ready_at == never && clock.due(term.offered_at + timeout)) {
        term.failed_at = clock.now() - failure_wait;  // It has waited long enough already.
    }
    if (term.failed_at != never) return Goal::replace;
    if (term.holding) {
        if (!clock.due(term.unsteady_until)) return std::nullopt;
        start_afresh();
        return Goal::replace;
    }
    if (term.plan->kind == ClusterPlan::Kind::recheck) {
        const Duration length =
            recheck_time(view_.members().size(), term.failures) + 2 * budget_.gossip_time();
        if (!clock.due(term.ready_at + length)) return std::nullopt;
        term.recheck_next = term.unchecked = false;
        return Goal::replace;
    }
    if (clock.now() >= term.offered_at + plan_proven_time) term.failures = 0;
    if (config_.recovers &&
        (must_review_loads(clock, lowerings.twice) ||
         clock.due(std::max(term.gain_at, next_gain_at_))) &&
        clock.due(std::max(term.unsteady_until, lowerings.once))) {
        if (!term.unchecked) return Goal::improve;
        start_afresh();
        term.recheck_next = true;
        return Goal::replace;
    }
    return term.cards_changed && clock.due(term.margin_plan_at) ? std::optional(Goal::keep_margin)
                                                                : std::nullopt;
}

// A link that only needs more power is seen to by its ends. This deals with what they cannot see:
// that links which the cards list, or which only the positions show, are not there at all.
void Leader::learn_from_failure(Time now, Output& out) {
    Term& term = *term_;
    ++term.failures;
    term.unchecked = true;
    term.unsteady_until = now + unsteady_time;
    const bool lowered = term.ready_at != never;
    term.recheck_next = term.plan->kind != ClusterPlan::Kind::recheck &&
                        (!lowered || term.failures >= failures_before_backoff);
    // Plans that never worked teach the leader something, so it goes on making those.
    if (!term.link_plans.take(now) && lowered) term.holding = true;
    if (term.recheck_next) term.link_plans.take(now);
    out.warn(fmt::format("plan {:08x} failed; making another", term.plan->version));
}

PlanRequest Leader::request(Time now, Output& out, Goal goal) {
    Term& term = *term_;
    // If the members have changed, that explains the failure, and there is nothing to learn.
    if (term.failed_at != never && term.fingerprint == fingerprint_) learn_from_failure(now, out);
    if (goal == Goal::replace) term.forced = true;
    term.failed_at = never;
    term.cards_changed = false;
    if (goal == Goal::improve) term.gain_at = never;
    if (goal == Goal::improve && term.loads.pending()) term.load_reviews.take(now);
    if (goal != Goal::keep_margin) term.loads.clear();
    // Even a leader's first plan may allow for what a fault has added, so it is looked at again.
    if (goal == Goal::replace) term.gain_at = now + recovery_gain_delay;
    term.wait.clear();
    term.requested_fingerprint = fingerprint_;

    if (term.recheck_next) goal = Goal::recheck;
    if (term.holding) goal = Goal::hold;
    PlanRequest request{++serial_, goal, view_.self(), config_, now >= term.unsteady_until};
    request.links_flap = now < term.link_plans.ready_at();
    request.unsteady = now < term.unsteady_until;
    topology::Algorithm& algorithm = request.config.planner.algorithm;
    if (cheap_) algorithm = cheaper_than(algorithm);
    request.timeout = planner_timeout(config_.search_limit, view_.members().size());
    term.answer_by = now + request.timeout;
    request.in_force = term.plan;
    request.established = term.established;
    request.members.reserve(view_.members().size());
    for (const Record* record : view_.members()) {
        if (record->damped) continue;
        request.members.push_back({record->node, record->card, record->presence.watching});
        if (!record->runs_first_release()) request.members.back().load = record->load;
    }
    return request;
}

const ClusterPlan* Leader::finish(Clock& clock, PlanResult result) {
    if (!awaits(result)) return nullptr;
    Term& term = *term_;
    term.answer_by = never;
    if (!term.requested_fingerprint) return nullptr;
    const auto fingerprint = *std::exchange(term.requested_fingerprint, std::nullopt);
    clock.wake_now();
    if (!result.plan) {
        if (term.forced) term.retry_at = clock.now() + no_plan_delay(term.vain_tries++);
        return nullptr;
    }
    term.vain_tries = 0;
    const bool only_a_gain = !term.forced && result.for_gain && !result.plan->spread_power;
    next_gain_at_ = clock.now() + (only_a_gain ? gain_interval : recovery_gain_delay);
    term.holding = term.holding || result.plan->holding;
    if (!term.forced && !result.for_gain) {
        term.link_plans.take(clock.now());
        term.unsteady_until = clock.now() + unsteady_time;
        term.gain_at = std::min(term.gain_at, term.unsteady_until);
        const bool again = clock.now() < term.margin_plan_at + max_margin_gap;
        term.margin_gap = again ? std::min(margin_gap_growth * term.margin_gap, max_margin_gap)
                                : plan_quiet_time({});
        term.margin_plan_at = clock.now() + term.margin_gap;
    }
    result.plan->version = static_cast<std::uint32_t>(entropy_()) | 1U;
    term.plan = std::make_shared<const ClusterPlan>(std::move(*result.plan));
    term.fingerprint = fingerprint;
    term.offered_at = clock.now();
    term.ready_at = term.failed_at = never;
    term.forced = false;
    return term.plan.get();
}

void Leader::start_afresh() {
    term_->forced = true;
    term_->established.reset();
    if (std::exchange(term_->holding, false)) term_->recheck_next = false;
    term_->requested_fingerprint.reset();
}

void Leader::replan(Clock& clock) {
    if (!term_) return;
    start_afresh();
    clock.wake_now();
}

}  // namespace mlstc::protocol
