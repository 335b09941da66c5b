#pragma once

#include <map>

#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {

/// Keeps the view equal to the neighbours'. New entries are passed on by multicast; beacons carry
/// a digest, and whatever that shows to be missing is fetched by unicast.
class Gossip {
public:
    Gossip(Context& context, View& view, Peers& peers, const WatchedLinks& links)
        : context_(context), view_(view), peers_(peers), links_(links) {}

    /// Changes a part of this node's record, and tells the neighbours.
    void publish(std::uint32_t part, const std::string& body);
    void receive(const Peers::Arrival& arrival);
    void advance(const View::Changes& changes);
    /// Someone else has written this node's record.
    bool collided() const { return collided_; }

private:
    using EntryKey = std::pair<Handle, std::uint32_t>;
    class Bundler;

    void take_entries(const Peers::Arrival& arrival);
    bool others_may_lack(const Peers::Arrival& arrival);
    void answer(const Peer& peer, const wire::Summary& summary);
    void relay();
    void pull();
    void send_summary(const Peer& peer);
    void beacon(bool view_changed);

    Context& context_;
    View& view_;
    Peers& peers_;
    const WatchedLinks& links_;
    bool collided_ = false;

    std::map<EntryKey, int> relays_;  ///< With the copies still to be heard to call each off.
    Time relay_at_ = never;

    Time differing_since_ = never;
    Time pull_at_ = long_ago;
    Handle last_pulled_ = 0;
    std::uint32_t digest_at_pull_ = 0;
    int fruitless_pulls_ = 0;
    RateLimit answers_{repair_answer_rate};

    Time beacon_at_ = long_ago;
    Time steady_beacon_at_ = long_ago;
    Duration beacon_gap_{};
};

}  // namespace mlstc::protocol
