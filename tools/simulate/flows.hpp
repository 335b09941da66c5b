#pragma once

#include "protocol/traffic/counters.hpp"
#include "radio/air/link_model.hpp"
#include "tools/simulate/link_layer.hpp"

namespace mlstc::sim {

/// The users' traffic, as steady streams and not as packets. Each takes the cheapest route at once,
/// and is thinned to what the fullest part of that route can carry.
class Flows {
public:
    /// Since the start, in megabits.
    struct Totals {
        double offered = 0;
        double delivered = 0;
        double seconds = 0;  ///< That they cover.
    };

    Flows(const Air& air, const LinkLayer& link_layer, const protocol::Config& config);

    /// It replaces any flow of the same name. Either end may be `everyone`.
    void start(const std::string& name, Index from, Index to, double mbps);
    void end(const std::string& name);
    void set_foreign_share(double share) { foreign_share_ = share; }
    /// The powers or the air have changed.
    void touch() { stale_ = true; }
    void run_until(Duration time);

    /// What this node's radio has counted. Stations are numbered from 1.
    protocol::RadioCounters counters(Index node, Scenario::Counters which) const;
    const Totals& totals() const { return totals_; }
    /// The share of the time that the flows take, at the node that senses the most of them.
    double most_airtime() const { return std::ranges::max(sensed_); }

private:
    struct Flow {
        Index from;
        Index to;
        double mbps;
    };
    struct Link {
        double mbps = 0;
        double airtime_per_mbps = 0;
        double frame_time_per_mbps = 0;  ///< Of the data frames alone.
        double rate_mbps = 0;
        double carried_share = 1;
        double megabits = 0;  ///< These two, since the start.
        double frame_seconds = 0;
    };
    /// The traffic to one node, and the routes that it takes.
    struct Tree {
        std::vector<double> mbps;  ///< By source.
        std::vector<Index> next;
    };

    radio::Eighths signal(Index from, Index to) const;
    bool senses(Index listener, Index sender) const;
    std::map<Index, Tree> route() const;
    std::vector<Index> next_hops(Index destination) const;
    /// Puts the trees' traffic on their links, thinned by each link's `carried_share`.
    void load(const std::map<Index, Tree>& trees);
    void solve();

    const Air& air_;
    const LinkLayer& link_layer_;
    radio::LinkModel model_;
    double packet_bits_;
    std::map<std::string, Flow> flows_;
    double foreign_share_ = 0;

    std::map<std::pair<Index, Index>, Link> links_;
    std::vector<double> sending_;  ///< These two are each node's shares of the time.
    std::vector<double> sensed_;
    std::vector<double> busy_seconds_;
    Totals rates_;  ///< For one second.
    Totals totals_;
    Duration now_{};
    Duration solved_at_{};
    bool stale_ = false;
};

}  // namespace mlstc::sim
