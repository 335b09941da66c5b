#pragma once

#include <set>

#include "protocol/links/watched_links.hpp"

namespace mlstc::protocol {

/// Finds newcomers and other clusters, which the planned powers may not reach. For that it uses
/// bursts, short spells of full power: it probes now and then, and answers whoever it hears and
/// does not know.
class Discovery {
public:
    Discovery(const Config& config, const View& view, const Budget& budget,
              const WatchedLinks& links, Peers& peers, Random& random, Time now)
        : config_(config),
          view_(view),
          budget_(budget),
          links_(links),
          peers_(peers),
          random_(random),
          next_join_at_(now + config.policy->first_join_delay),
          hellos_until_(now + config.policy->startup_time),
          // On one-hop links the first of the usual hellos goes now.
          quick_hello_at_(config.policy->floods_multicast ? now : now + hello_interval_),
          multicast_heard_at_(now) {}

    void receive(Clock& clock, const Arrival& arrival);
    /// The radio has heard this station, which anyone can fake. `plan` is the one being followed.
    void hear(Clock& clock, Station station, const ClusterPlan* plan);
    /// Returns a peer outside the cluster whose link should now be watched, if there is one.
    /// `at_full_power` tells that the node is there anyway, so that a burst costs nothing.
    std::optional<Handle> advance(Clock& clock, Output& out, const View::Changes& changes,
                                  bool at_full_power);
    void forget_peer(Handle node) { handshakes_.erase(node); }

    bool in_burst(Time now) const { return now < burst_until_; }
    /// A member was lost a short while ago, and has not come back.
    bool searching() const { return !missing_.empty(); }

private:
    /// A handshake is a short run of challenges to a peer that is not verified.
    struct Handshake {
        int tries_left = 0;
        int bursts = 0;  ///< Spent on this peer since it was last verified.
        int refusals =
            0;  ///< Times that it could not join, because the cluster would be too large.
        Time next_at = long_ago;
    };
    struct UnknownStation {
        int bursts = 0;
        Time next_at = long_ago;
    };

    void start_burst(Clock& clock, Duration length);
    /// The same, for a cause that anyone could fake. False if there have been too many of those.
    bool try_burst(Clock& clock, Duration length);
    bool start_handshake(Clock& clock, Handle node, bool addressed);
    void note_stranger(Clock& clock, const Arrival& arrival);
    void track_missing(Clock& clock, const View::Changes& changes);
    void send_challenges(Clock& clock, Output& out);
    std::optional<Handle> choose_peer_to_join(Clock& clock, Output& out);
    Duration join_pause() const;
    Time join_time() const;
    /// In dB, by the last record of a former member.
    int loss_to(Handle node) const;
    void refuse(Time now, Output& out, const Peer& peer);
    Duration probe_gap() const;
    void restart_probe_timer(Time now);
    void join_probe(Clock& clock);
    void probe(Clock& clock, Output& out);
    void send_hello(Clock& clock, Output& out);

    const Config& config_;
    const View& view_;
    const Budget& budget_;
    const WatchedLinks& links_;
    Peers& peers_;
    Random& random_;

    bool at_full_power_ = true;
    Time burst_until_ = long_ago;
    RateLimit unproven_bursts_{unproven_burst_rate};
    std::map<Handle, Handshake> handshakes_;
    std::set<Handle> challenging_;  ///< The peers whose handshakes are under way.
    std::map<Station, UnknownStation> unknown_stations_;

    /// Peers outside the cluster, each with the size of its own, or 0 if that is not known.
    std::map<Handle, std::uint32_t> strangers_;
    Time strangers_since_ = never;
    double join_turn_ = 0;  ///< From 0 to 1: how late in the wait this node joins one of them.
    Time next_join_at_;
    Handle approached_ = 0;          ///< The stranger whose handshake is to lead to a link.
    int unanswered_approaches_ = 0;  ///< Since any peer was last verified.
    RateLimit warnings_{repeated_warning_rate};

    std::map<std::string, Time> missing_;  ///< Lost members by id, with the end of each search.
    Time search_review_at_ = never;
    std::optional<Time> lowered_since_;  ///< Since the last probe, or the last spell at full power.
    double probe_jitter_ = 1;

    /// Quick multicast hellos go out at the start, and with a burst.
    Time hellos_until_;
    Duration hello_interval_ = startup_hello_interval;
    Time quick_hello_at_;
    /// These are only for flooded links, where the usual hellos go by unicast.
    Time multicast_heard_at_;
    Time slow_hello_sent_at_ = multicast_heard_at_;
    double slow_hello_turn_ = random_.unit();  ///< The wait for the next, in rounds.
    double quiet_turn_ = 1 + random_.unit();   ///< The silence before a quick one, in gaps.
};

}  // namespace mlstc::protocol
