#include "protocol/leader/election.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mlstc::protocol {
namespace {

bool outranks(const Record& a, const Record* b) {
    if (b == nullptr) return true;
    if (a.card.priority != b->card.priority) return a.card.priority > b->card.priority;
    if (a.presence.claim != b->presence.claim) return a.presence.claim > b->presence.claim;
    return a.card.name != b->card.name ? id_less(a.card.name, b->card.name) : a.node < b->node;
}

}  // namespace

bool Election::steady(const Record& member) const {
    return !member.damped && !damping_.suspects(member);
}

void Election::rank_members(Output& out) {
    const Record* best = nullptr;
    const Record* claimant = nullptr;
    for (const Record* record : view_.members()) {
        const bool fit = steady(*record) && record->notice.planner_failure.empty();
        if (fit && outranks(*record, best)) best = record;
        const bool yields = record->damped && !record->runs_first_release();
        if (record->presence.claim != 0 && !yields && outranks(*record, claimant))
            claimant = record;
    }
    const Handle leader = claimant != nullptr ? claimant->node : 0;
    if (leader != leader_) {
        out.info(leader == 0 ? "the leader is lost" : fmt::format("{} leads", claimant->card.name));
    }
    leader_ = leader;
    if (view_.own().presence.claim != 0 && leader_ != view_.self()) claim_ = 0;
    // A claim that cannot win would only be made and withdrawn, over and over.
    best_ =
        best == &view_.own() && (outranks(*best, claimant) ||
                                 (damping_.suspects(*claimant) && !claimant->runs_first_release()));
}

void Election::advance(Clock& clock, Output& out, const View::Changes& changes,
                       bool damping_changed, bool linked) {
    if (changes.any || damping_changed) rank_members(out);
    if (clock.due(failure_until_)) {
        failure_.clear();
        failure_until_ = never;
        failures_ = 0;
        ++relapses_;
    }
    // A node that was alone takes no claim into the cluster that it is joining, unless it expects a
    // damped node.
    const bool joining = linked && view_.members().size() == 1 && view_.own().notice.damped.empty();
    const bool barred = !steady(view_.own()) || joining;
    if (barred) claim_ = 0;
    // Nodes that remember different departures may each wait for another.
    if (leader_ != 0 || changes.members) leaderless_since_ = clock.now();
    const bool overdue =
        leader_ == 0 && clock.due(leaderless_since_ + 2 * max_claim_delay(budget_.gossip_time()));
    const bool wanted = failure_.empty() ? best_ || overdue : leader_ == 0 && clock.due(retry_at_);
    if (barred || !wanted || claim_ != 0) return candidacy_.clear();
    if (changes.members || !candidacy_.pending()) candidacy_.touch(clock.now());
    const Duration gossip_time = budget_.gossip_time();
    if (candidacy_.due(clock, claim_quiet_time(gossip_time), max_claim_delay(gossip_time)) &&
        clock.due(started_ + listen_time)) {
        claim_ = 1;
        candidacy_.clear();
    }
}

void Election::give_up(Clock& clock, Output& out, const std::string& why) {
    out.warn("cannot plan, so another node is to lead: " + why);
    claim_ = 0;
    failure_ = why;
    failure_until_ = clock.now() + planner_failure_life(relapses_);
    retry_at_ = clock.now() + planner_retry_delay(failures_++) + 2 * budget_.gossip_time();
    clock.wake_now();
}

void Election::note_plan(std::size_t size) {
    claim_ = static_cast<std::uint32_t>(size);
    if (failure_.empty()) relapses_ = 0;
}

void Election::list(Notice& notice) const {
    notice.planner_failure = failure_;
    notice.planner_failure_until = failure_until_;
}

}  // namespace mlstc::protocol
