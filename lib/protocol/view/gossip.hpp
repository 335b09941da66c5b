#pragma once

#include "protocol/view/outbox.hpp"
#include "protocol/view/view.hpp"
#include "protocol/wire/budget.hpp"
#include "protocol/wire/peers.hpp"

namespace mlstc::protocol {

/// A neighbour whose link is watched. Gossip goes over these links alone.
struct Partner {
    Handle node = 0;
    bool formed = false;  ///< It has agreed to watch the link too.
    bool spare = false;   ///< The link is about to be dropped.
};
using Partners = std::span<const Partner>;

/// Owns the view, and keeps it equal to the partners'. New entries go to each partner by unicast,
/// which is fast and is retried, in batches that are as large as the budget makes them. Where a
/// batch goes missing, or two digests stay different, a summary finds out what is lacking.
class Gossip {
public:
    Gossip(const Config& config, const Peers& peers, const Budget& budget, Random& random)
        : config_(config), peers_(peers), budget_(budget), random_(random), view_(peers.self()) {}

    const View& view() const { return view_; }
    View::Changes refresh_view(Clock& clock) { return view_.refresh(clock); }
    /// Changes a part of this node's record, and tells the partners.
    void publish(Clock& clock, std::uint32_t part, const std::string& body);
    /// Does that for a plan's chunks, and empties those that are left of an earlier plan.
    void publish_plan(Clock& clock, const std::vector<std::string>& chunks);

    void receive(Clock& clock, Output& out, const Arrival& arrival);
    void advance(Clock& clock, Output& out, bool view_changed, Partners partners);
    /// Multicasts this node's presence, which then need not wait in each relay's queue. It does
    /// nothing where every node would repeat that.
    void multicast_presence(Output& out) const;
    /// Sends the next hello at once.
    void hurry_hello(Clock& clock) { clock.wake_by(hello_at_ = clock.now()); }
    void forget_peer(Handle node) { exchanges_.erase(node); }
    /// Another node has written this node's record, so it must have drawn the same handle.
    bool collided() const { return collided_; }

private:
    /// The gossip with one peer.
    struct Exchange {
        bool open = false;  ///< Its link is formed, and not spare.
        Outbox unsent;
        bool answer_due =
            false;  ///< It has sent a summary, so it gets a batch even if that is empty.
        std::uint32_t batches_sent = 0;
        /// Its own count, and how many of those have arrived or been made up for. A node of the
        /// first release does not count them.
        std::uint32_t batches_announced = 0;
        std::uint32_t batches_received = 0;
        Time summary_at = never;  ///< Set if it is known to hold entries that this node lacks.
    };

    void pass_on(Clock& clock, EntryKey key, Handle source);
    void store_entries(Clock& clock, Output& out, const Arrival& arrival);
    void count_batch(Clock& clock, Exchange& exchange, const wire::Packet& packet) const;
    void read_summary(Exchange& exchange, const wire::Summary& summary) const;
    void follow_partners(Clock& clock, Partners partners);
    void send_batches(Clock& clock, Output& out);
    void send_batch(Time now, Output& out, Handle node, Exchange& exchange) const;
    void compare_digests(Clock& clock);
    void send_summaries(Clock& clock, Output& out);
    void send_summary(Output& out, const Peer& peer) const;
    void send_hellos(Clock& clock, Output& out, bool view_changed);

    const Config& config_;
    const Peers& peers_;
    const Budget& budget_;
    Random& random_;
    View view_;
    bool collided_ = false;

    std::map<Handle, Exchange> exchanges_;
    std::vector<Handle> partners_;  ///< Those whose exchange is open.
    Time batch_at_ = never;
    Time entry_received_at_ = long_ago;

    Time differing_since_ = never;  ///< Since when a partner's digest has differed.
    Time requested_at_ = long_ago;
    Handle last_asked_ = 0;
    std::uint32_t digest_at_request_ = 0;
    int useless_requests_ = 0;  ///< In a row, that left the digest as it was.

    Time hello_at_ = long_ago;
    Time quick_hello_at_ = never;
    int quick_hellos_left_ = 0;
};

}  // namespace mlstc::protocol
