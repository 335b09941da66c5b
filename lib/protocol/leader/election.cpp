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

void Election::advance(Clock& clock, Output& out, const View::Changes& changes) {
    if (changes.any) {
        const Record* best = nullptr;
        const Record* claimant = nullptr;
        for (const Record* record : view_.members()) {
            if (outranks(*record, best)) best = record;
            if (record->presence.claim != 0 && outranks(*record, claimant)) claimant = record;
        }
        const Handle leader = claimant != nullptr ? claimant->node : 0;
        if (leader != leader_) {
            out.info(leader == 0 ? "the leader is lost"
                                 : fmt::format("{} leads", claimant->card.name));
        }
        leader_ = leader;
        if (view_.own().presence.claim != 0 && leader_ != view_.self()) {
            claim_ = 0;
        }
        if (best == nullptr || best->node != view_.self() || claim_ != 0) {
            candidacy_.clear();
        } else if (changes.members || !candidacy_.pending()) {
            candidacy_.touch(clock.now());
        }
    }
    const Duration gossip_time = budget_.gossip_time();
    if (candidacy_.due(clock, claim_quiet_time(gossip_time), max_claim_delay(gossip_time)) &&
        clock.due(started_ + listen_time)) {
        claim_ = 1;
        candidacy_.clear();
    }
}

}  // namespace mlstc::protocol
