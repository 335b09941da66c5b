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

void Election::advance(const View::Changes& changes) {
    if (changes.any) {
        const Record* best = nullptr;
        const Record* claimant = nullptr;
        for (const Record* record : view_.members()) {
            if (outranks(*record, best)) best = record;
            if (record->presence.claim != 0 && outranks(*record, claimant)) claimant = record;
        }
        const Handle leader = claimant != nullptr ? claimant->node : 0;
        if (leader != leader_) {
            context_.note(Note::Level::info, leader == 0
                                                 ? "the leader is lost"
                                                 : fmt::format("{} leads", claimant->card.name));
        }
        leader_ = leader;
        if (view_.find(context_.self())->presence.claim != 0 && leader_ != context_.self()) {
            claim_ = 0;
        }
        if (best == nullptr || best->node != context_.self() || claim_ != 0) {
            candidacy_.clear();
        } else if (changes.members || !candidacy_.pending()) {
            candidacy_.touch(context_.now());
        }
    }
    if (candidacy_.due(context_.clock, claim_quiet_time, max_claim_delay) &&
        context_.clock.due(context_.started + listen_time)) {
        claim_ = 1;
        candidacy_.clear();
    }
}

}  // namespace mlstc::protocol
