#pragma once

#include <map>
#include <vector>

#include "protocol/wire/peers.hpp"

namespace mlstc::protocol {

/// A link that the cluster depends on. Both ends keep the power for it, and notice its loss.
struct Watch {
    /// The peer has agreed to watch it too.
    bool formed = false;
    /// The plan's power for it. Without one the link is known to work only at full power.
    std::optional<Dbm> planned;
    Time planned_at = long_ago;
    /// It has carried a check both ways since this node lowered its power.
    bool confirmed = false;
    /// It has stopped answering at the planned power, and is being tried at full power.
    bool strained = false;
    /// Another node has appeared at the peer's address.
    bool superseded = false;
    /// The plan in force has no more need of it.
    Time spare_since = never;

    Time alive_at = long_ago;
    Time listed_at = long_ago;  ///< When the peer's record last said that it watches this node.
    Time check_at = never;
    int unanswered = 0;
    std::uint32_t peer_plan = 0;
    wire::Stage peer_stage = wire::NONE;

    bool spare() const { return spare_since != never; }
};

/// The few links that hold this node in its cluster. Silence on one is checked by unicast, first
/// at the power in use and then at full power, before the link is given up.
class WatchedLinks {
public:
    struct Event {
        enum class Kind {
            strained,
            needs_power,  ///< It failed at the planned power, and the peer is still there.
            lost,
        };
        Kind kind;
        Handle node;
        Watch watch;
    };

    WatchedLinks(Context& context, const View& view, Peers& peers)
        : context_(context), view_(view), peers_(peers) {}

    std::map<Handle, Watch>& all() { return links_; }
    const std::map<Handle, Watch>& all() const { return links_; }
    Watch* find(Handle node);
    /// Starts to watch the link, unless that is so already.
    Watch& add(Handle node);
    /// Asks for a fresh proof that the link works, no sooner than this.
    void check(Handle node, Time when);

    void receive(const Peers::Arrival& arrival);
    /// Notices strain and loss, and gives all that happened since the last call.
    std::vector<Event> review();
    /// Sends the checks that are due, which tell the peers how far this node is with its plan.
    void send_checks(std::uint32_t plan, wire::Stage stage);

    /// The least power that keeps every link which is not spare.
    Dbm power() const;
    std::vector<Handle> formed() const;

private:
    void accept(const Peer& peer, const wire::Check& check);
    void report_weakness(Handle node, Watch& watch);
    void lose(Handle node);
    bool is_lost(Handle node, Watch& watch);

    Context& context_;
    const View& view_;
    Peers& peers_;
    std::map<Handle, Watch> links_;
    std::vector<Event> events_;
};

}  // namespace mlstc::protocol
