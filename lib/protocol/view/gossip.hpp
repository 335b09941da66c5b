#pragma once

#include "protocol/config.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/peers.hpp"

namespace mlstc::protocol {

/// A neighbour whose link is watched. Gossip repairs the view from these alone.
struct Partner {
    Handle node = 0;
    bool formed = false;  ///< It has agreed to watch the link too.
    bool spare = false;   ///< The link is about to be dropped.
};
using Partners = std::span<const Partner>;

/// Owns the view, and keeps it equal to the neighbours'. New entries are relayed by multicast.
/// Hellos carry a digest of the view, and where two digests differ, a repair by unicast follows.
class Gossip {
public:
    Gossip(const Config& config, const Peers& peers, Random& random)
        : config_(config), peers_(peers), random_(random), view_(peers.self()) {}

    const View& view() const { return view_; }
    View::Changes refresh_view(Clock& clock) { return view_.refresh(clock); }
    /// Changes a part of this node's record, and tells the neighbours.
    void publish(Clock& clock, std::uint32_t part, const std::string& body);
    /// Does that for a plan's chunks, and empties those that are left of an earlier plan.
    void publish_plan(Clock& clock, const std::vector<std::string>& chunks);

    void receive(Clock& clock, Output& out, const Arrival& arrival, Partners partners);
    void advance(Clock& clock, Output& out, bool view_changed, Partners partners);
    /// Another node has written this node's record, so it must have drawn the same handle.
    bool collided() const { return collided_; }

private:
    using EntryKey = std::pair<Handle, std::uint32_t>;

    void store_entries(Clock& clock, Output& out, const Arrival& arrival, bool relay);
    bool others_may_lack(const Arrival& arrival, Partners partners) const;
    void answer_summary(Clock& clock, Output& out, const Peer& peer, const wire::Summary& summary);
    void send_relays(Clock& clock, Output& out);
    void request_repair(Clock& clock, Output& out, Partners partners);
    void send_summary(Output& out, const Peer& peer) const;
    void send_hello(Clock& clock, Output& out, bool view_changed, Partners partners);

    const Config& config_;
    const Peers& peers_;
    Random& random_;
    View view_;
    bool collided_ = false;

    /// Entries to relay, each with the number of copies that would make that needless.
    std::map<EntryKey, int> relays_;
    Time relay_at_ = never;

    Time differing_since_ = never;  ///< Since when a partner's digest has differed.
    Time requested_at_ = long_ago;
    Handle last_asked_ = 0;
    std::uint32_t digest_at_request_ = 0;
    int useless_requests_ = 0;  ///< In a row, that left the digest as it was.
    RateLimit answers_{repair_answer_rate};

    Time hello_at_ = long_ago;
    Time latest_hello_at_ = long_ago;  ///< No change of the view may delay a hello past this.
    Duration hello_gap_{};
};

}  // namespace mlstc::protocol
