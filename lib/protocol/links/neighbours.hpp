#pragma once

#include <map>

#include "protocol/links/link_meter.hpp"
#include "protocol/power/rollout.hpp"

namespace mlstc::protocol {

/// Whom this node's radio has heard. On one-hop links those are the verified peers. On flooded
/// links a datagram proves nothing, and the radio's own list of stations tells.
/// Silence says nothing while a peer's power is low, so a neighbour is kept until it is silent
/// although known to be at full power.
class Neighbours {
public:
    Neighbours(Context& context, const View& view, Peers& peers, const Rollout& rollout,
               const LinkMeter& meter)
        : context_(context), view_(view), peers_(peers), rollout_(rollout), meter_(meter) {}

    void hear(Station station);
    /// Whether the radio has just heard this member, or never reports stations at all.
    bool in_earshot(Handle node) const;
    /// Whether there are other neighbours now.
    bool advance(const View::Changes& changes, const std::vector<WatchedLinks::Event>& events);
    /// Fills in the card's neighbours and horizon, going by measured loss, or else by position.
    void list(Card& card);
    bool measuring() const { return meter_.active(); }
    /// The last list left some out, and so depends on the others' cards.
    bool capped() const { return capped_; }

private:
    struct Candidate {
        double loss;
        Handle node;

        auto operator<=>(const Candidate&) const = default;
    };

    void forget_silent();
    std::vector<Candidate> candidates(const Card& card) const;
    void list_bridges(Card& card, std::span<const Candidate> farther) const;

    Context& context_;
    const View& view_;
    Peers& peers_;
    const Rollout& rollout_;
    const LinkMeter& meter_;
    std::map<Station, Time> stations_;
    bool radio_reports_ = false;
    bool changed_ = false;
    bool capped_ = false;
    bool anyone_moving_ = false;
    std::uint32_t peers_seen_ = 0;
    Time review_at_ = long_ago;
};

}  // namespace mlstc::protocol
