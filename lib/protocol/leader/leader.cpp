#include "protocol/leader/leader.hpp"

#include <fmt/core.h>

namespace mlstc::protocol {
namespace {

using Goal = PlanRequest::Goal;

/// Changes with whatever makes a new plan necessary, as against merely better.
std::uint64_t signature_of(const Record& record) {
    const Card& card = record.card;
    std::uint64_t hash = record.node;
    const auto add = [&](auto value) { hash = mix(hash) + static_cast<std::uint64_t>(value); };
    add(card.limits.min.value);
    add(card.limits.max.value);
    add(std::bit_cast<std::uint64_t>(card.role.battery.value_or(0)));
    add(card.role.gateway);
    add(card.paused());
    add(card.replans);
    add(card.moving);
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

std::optional<PlanRequest> Leader::advance(const View::Changes& changes) {
    if (!election_.leading()) {
        if (term_) {
            term_.reset();
            publish_plan();
        }
        return std::nullopt;
    }
    if (!term_) {
        term_ = Term{};
        take_stock({true, true, true});
    } else if (changes.any) {
        take_stock(changes);
    }
    // A plan for members that are no longer these would be thrown away.
    if (term_->requested_signature != signature_) term_->requested_signature.reset();
    if (term_->requested_signature || view_.members().size() > max_members) return std::nullopt;

    const auto wanted = goal();
    if (!wanted) {
        term_->wait.clear();
        return std::nullopt;
    }
    if (!term_->wait.pending()) term_->wait.touch(context_.now());
    if (term_->failed_at != never && term_->signature == signature_ &&
        !context_.clock.due(term_->failed_at + failure_wait)) {
        return std::nullopt;
    }
    const Duration longest =
        *wanted == Goal::guard ? plan_quiet_time : max_plan_delay(view_.members().size());
    if (!term_->wait.due(context_.clock, all_complete_ ? plan_quiet_time : longest, longest)) {
        return std::nullopt;
    }
    return request(*wanted);
}

void Leader::take_stock(const View::Changes& changes) {
    Term& term = *term_;
    if (changes.cards) {
        signature_ = 0;
        all_complete_ = true;
        std::uint32_t replans = 0;
        for (const Record* record : view_.members()) {
            signature_ += signature_of(*record);
            replans += record->card.replans;
            all_complete_ = all_complete_ && record->card.complete;
        }
        // A plan that is asked for starts afresh.
        if (std::exchange(term.replans, replans) < replans) {
            term.established.reset();
            term.forced = true;
        }
        term.cards_unseen = true;
        term.gain_at = std::min(term.gain_at, context_.now() + gain_delay);
        term.wait.touch(context_.now());
    }
    if (!term.plan) return;
    std::size_t ready = 0;
    for (const Record* record : view_.members()) {
        if (record->presence.plan != term.plan->version || term.forced) continue;
        if (record->presence.failed) term.failed_at = std::min(term.failed_at, context_.now());
        ready += record->presence.failed ? 0 : 1;
    }
    if (ready == term.plan->assignments.size())
        term.ready_at = std::min(term.ready_at, context_.now());
}

std::optional<Goal> Leader::goal() {
    Term& term = *term_;
    Clock& clock = context_.clock;
    if (term.plan && term.plan->kind == ClusterPlan::Kind::normal && term.failed_at == never &&
        !term.forced && clock.now() >= term.offered_at + plan_proven_time) {
        term.established = term.plan;
    }
    if (!term.plan || term.forced || term.signature != signature_) return Goal::replace;
    const Duration patience = ready_timeout(view_.members().size());
    if (term.failed_at == never && term.ready_at == never &&
        clock.due(term.offered_at + patience)) {
        term.failed_at = clock.now() - failure_wait;
    }
    if (term.failed_at != never) return Goal::replace;
    if (term.plan->kind == ClusterPlan::Kind::recheck) {
        const Duration length = recheck_time(view_.members().size(), term.failures);
        return clock.due(term.ready_at + length) ? std::optional(Goal::replace) : std::nullopt;
    }
    if (clock.now() >= term.offered_at + plan_proven_time) {
        term.failures = term.failures_after_lowering = 0;
    }
    if (clock.now() >= term.forgive_at) {
        term.forgive_at = clock.now() + margin_decay_interval;
        term.extra_margin = std::max(term.extra_margin - Decibels{margin_step_db}, Decibels{});
        term.trust_model = term.extra_margin == Decibels{};
    }
    if (clock.due(std::max(term.gain_at, last_gain_ + gain_interval))) return Goal::improve;
    return term.cards_unseen && clock.due(term.guard_at) ? std::optional(Goal::guard)
                                                         : std::nullopt;
}

// The ends of a link that failed ask for more power themselves. This is for what they cannot see:
// that the model is wrong all over, or that many links they once heard are gone.
void Leader::learn_from_failure() {
    Term& term = *term_;
    ++term.failures;
    term.trust_model = false;
    term.forgive_at = context_.now() + margin_decay_interval;
    const bool lowered = term.ready_at != never;
    if (lowered && ++term.failures_after_lowering > failures_before_margin) {
        term.extra_margin =
            std::min(term.extra_margin + Decibels{margin_step_db}, Decibels{max_extra_margin_db});
    }
    term.recheck_next = term.plan->kind != ClusterPlan::Kind::recheck &&
                        (!lowered || term.failures >= failures_before_backoff);
    context_.note(Note::Level::warning,
                  fmt::format("plan {:08x} failed; planning around that", term.plan->version));
}

PlanRequest Leader::request(Goal goal) {
    Term& term = *term_;
    // A member that left explains a failure well enough.
    if (term.failed_at != never && term.signature == signature_) learn_from_failure();
    if (goal == Goal::replace) term.forced = true;
    term.failed_at = never;
    term.cards_unseen = false;
    if (goal != Goal::guard) term.gain_at = never;
    term.wait.clear();
    term.requested_signature = signature_;

    PlanRequest request{++serial_, term.recheck_next ? Goal::recheck : goal, context_.self(),
                        context_.config, term.trust_model};
    request.config.model.margin = request.config.model.margin + term.extra_margin;
    request.in_force = term.plan;
    request.established = term.established;
    request.members.reserve(view_.members().size());
    for (const Record* record : view_.members()) {
        request.members.push_back({record->node, record->card, record->presence.watching});
    }
    return request;
}

void Leader::finish(PlanResult result) {
    if (!term_ || !term_->requested_signature || result.serial != serial_) return;
    Term& term = *term_;
    const auto signature = *std::exchange(term.requested_signature, std::nullopt);
    context_.clock.wake_now();
    if (!result.plan) return;
    if (!term.forced) last_gain_ = context_.now();
    if (!term.forced && !result.for_gain) {
        const bool again = context_.now() < term.guard_at + max_margin_gap;
        term.guard_gap =
            again ? std::min(margin_gap_growth * term.guard_gap, max_margin_gap) : plan_quiet_time;
        term.guard_at = context_.now() + term.guard_gap;
    }
    result.plan->version = static_cast<std::uint32_t>(context_.random.next()) | 1U;
    term.plan = std::make_shared<const ClusterPlan>(std::move(*result.plan));
    term.signature = signature;
    term.offered_at = context_.now();
    term.ready_at = term.failed_at = never;
    term.forced = term.recheck_next = false;

    election_.note_plan_size(term.plan->assignments.size());
    publish_plan();
}

void Leader::replan() {
    if (!term_) return;
    term_->forced = true;
    term_->established.reset();
    term_->requested_signature.reset();
    context_.clock.wake_now();
}

void Leader::publish_plan() {
    const auto chunks = term_ ? encode(*term_->plan) : std::vector<std::string>();
    for (std::uint32_t i = 0; i < max_plan_chunks; ++i) {
        if (i < chunks.size()) {
            gossip_.publish(first_plan_part + i, chunks[i]);
        } else if (view_.find(context_.self())->sequence(first_plan_part + i) != 0) {
            gossip_.publish(first_plan_part + i, "");
        }
    }
}

}  // namespace mlstc::protocol
