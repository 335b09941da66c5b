#pragma once

#include "protocol/view/gossip.hpp"

namespace mlstc::protocol {

/// A link that the cluster depends on. Both ends keep the power for it, and notice its loss.
struct WatchedLink {
    /// The peer has agreed to watch it too.
    bool formed = false;
    /// The plan's power for it. Without one, the link is known to work only at full power.
    std::optional<Dbm> planned;
    Time planned_at = long_ago;
    /// It has carried a check both ways since this node lowered its power.
    bool confirmed = false;
    /// It has stopped answering at the planned power, and is being tried at full power.
    bool strained = false;
    /// When it last answered again after a strain that more power did not mend.
    Time recovered_at = long_ago;
    /// Another daemon has appeared at the peer's address.
    bool superseded = false;
    /// Since when the plan in force has had no need of it.
    Time spare_since = never;

    Time heard_at = long_ago;   ///< When it last carried a datagram to this node.
    Time alive_at = long_ago;   ///< When it was last shown to work both ways.
    Time listed_at = long_ago;  ///< When the peer's record last said that it watches this node.
    Time check_at = never;      ///< The next check, or never if none is under way.
    int unanswered = 0;         ///< Checks in a row.
    Time asked_at = never;      ///< When the first of those went.
    /// How far the peer has got with which plan, as its last check said.
    std::uint32_t peer_plan = 0;
    wire::Stage peer_stage = wire::NONE;
    bool out_of_range = false;  ///< Its last echo said that its radio does not hear this one.

    /// It is strained, and an answer now would show that it needs more power.
    bool lacks_power() const {
        return strained && (unanswered <= checks_until_strained + checks_blamed_on_power ||
                            asked_at < recovered_at + strained_again_within);
    }
    bool spare() const { return spare_since != never; }
};

struct LinkEvent {
    enum class Kind {
        strained,
        needs_power,  ///< It was strained, at either end, and the peer is still there.
        lost,
    };
    Kind kind;
    Handle node;
    WatchedLink link;  ///< As it was then.
};
using LinkEvents = std::vector<LinkEvent>;

/// The few links that hold this node in its cluster. A silent one is checked by unicast, first at
/// the power in use and then at full power, before it is given up.
class WatchedLinks {
public:
    WatchedLinks(const Config& config, const View& view, const Budget& budget, Peers& peers)
        : config_(config), view_(view), budget_(budget), peers_(peers) {}

    const std::map<Handle, WatchedLink>& all() const { return links_; }
    bool contains(Handle node) const { return links_.contains(node); }
    std::vector<Partner> partners() const;
    std::vector<Handle> formed() const;

    /// Starts to watch the link, unless that is so already.
    const WatchedLink& watch(Clock& clock, Handle node);
    /// The same, and a link that was spare is needed again. A first contact waits for `delay`.
    void require(Clock& clock, Handle node, Duration delay);
    /// Asks for fresh proof that the link works, no sooner than `when`.
    void check(Clock& clock, Handle node, Time when);
    /// The node is lowering to this power, at which the link is still to be confirmed.
    void set_planned_power(Clock& clock, Handle node, Dbm power);
    /// A spare link needs no power, and is soon dropped.
    void set_spare(Clock& clock, Handle node, bool spare);

    /// `in_burst` tells that discovery has the radio above its usual power. If the packet
    /// answers a check of a formed link, returns how long that has taken.
    std::optional<Duration> receive(Clock& clock, Output& out, const Arrival& arrival,
                                    bool in_burst);
    /// Notices strain and loss, and returns all that happened since the last call. `searching`
    /// tells that the cluster is looking for a lost member.
    LinkEvents review(Clock& clock, bool searching);
    /// Sends the checks that are due. They tell the peers this node's plan and stage.
    void send_checks(Clock& clock, Output& out, std::uint32_t plan, wire::Stage stage);

private:
    void accept(Clock& clock, Output& out, Handle node, const wire::Check& check);
    void report_needs_power(Handle node, WatchedLink& link);
    void lose(Clock& clock, Handle node);
    /// Schedules the link's checks. False if the link must be given up.
    bool review_one(Clock& clock, Handle node, WatchedLink& link, bool searching);

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    Peers& peers_;
    std::map<Handle, WatchedLink> links_;
    LinkEvents events_;
};

}  // namespace mlstc::protocol
