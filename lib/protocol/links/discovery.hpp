#pragma once

#include <map>
#include <set>

#include "protocol/power/rollout.hpp"

namespace mlstc::protocol {

/// Finds newcomers and other clusters, which the planned powers may not reach. A node probes at
/// full power now and then, and answers at full power whoever it hears and does not know.
class Discovery {
public:
    Discovery(Context& context, const View& view, Peers& peers, WatchedLinks& links,
              const Rollout& rollout);

    void receive(const Peers::Arrival& arrival);
    /// The radio has heard this station. That is not authenticated.
    void hear(Station station);
    /// `at_full_power` tells whether the node is there anyway, which makes discovery free.
    void advance(const View::Changes& changes, bool at_full_power);
    bool loud() const { return context_.now() < loud_until_; }
    bool searching() const { return !missing_.empty(); }

private:
    struct Caller {
        int answers = 0;
        Time answer_at = long_ago;
    };

    void stay_loud(Duration time);
    /// As stay_loud(), for a cause that anyone could fake. False if the budget is spent.
    bool risk_loud(Duration time);
    void consider_greeting(Peer& peer, bool addressed);
    void track_missing(const View::Changes& changes);
    void greet();
    void adopt();
    void probe();
    void call();

    Context& context_;
    const View& view_;
    Peers& peers_;
    WatchedLinks& links_;
    const Rollout& rollout_;

    bool at_full_power_ = true;
    Time loud_until_ = long_ago;
    RateLimit loud_budget_;
    std::set<Handle> greeting_;
    RateLimit greetings_;
    std::map<Station, Caller> callers_;

    std::map<Handle, std::uint32_t> strangers_;  ///< Verified, with the size of their clusters.
    Time adopt_at_ = long_ago;
    RateLimit refusals_{repeated_warning_rate};

    std::map<std::string, Time> missing_;
    Time search_review_at_ = never;
    Time quiet_since_ = long_ago;
    double probe_jitter_ = 1;
    Time calling_until_;
    Duration call_interval_;
    Time call_at_ = long_ago;
    Time flood_at_ = long_ago;
};

}  // namespace mlstc::protocol
