#pragma once

#include <set>

#include "tools/simulate/simulation.hpp"

namespace mlstc::sim {

/// What a run came to. A split is a cut that full power would mend.
struct Outcome {
    Duration duration{};
    /// When each piece first had one leader and one plan, and since when that has lasted.
    std::optional<Duration> first_settled;
    std::optional<Duration> settled_since;
    Duration time_split{};
    Duration longest_split{};
    bool within_limits = true;

    /// Since the first settling.
    std::uint64_t plans = 0;
    std::uint64_t leader_changes = 0;
    std::uint64_t fallbacks = 0;
    /// The most times that one node lowered its power in any hour. Falls that follow each other
    /// within a minute, with no rise between, count as one.
    std::size_t most_lowerings = 0;

    std::uint64_t control_bytes = 0;
    /// The most that control traffic took of any 5 s: where the channel is busiest, and if all
    /// frames anywhere had to take turns.
    double peak_share = 0;
    double peak_total_share = 0;
    /// From 30 s after the first settling, if the run lasts so long.
    struct Steady {
        double mean_bytes_per_second = 0;
        double most_bytes_per_second = 0;
        double air_bytes_per_second = 0;
        double most_discovery_share = 0;
    };
    std::optional<Steady> steady;

    /// Load x mW x seconds, of the hottest node.
    Index hottest = 0;
    double energy = 0;
    double full_power_energy = 0;
    /// The same with the fixed cost of each hop.
    radio::Comparison device;
};

/// Runs a simulation, and measures it.
class Observer {
public:
    /// Energy takes the most time to measure.
    Observer(Simulation& simulation, bool measure_energy);
    Observer(const Observer&) = delete;

    void run_until(Duration time);
    /// Runs until the network has settled, and gives how long that took; nothing if it had not by
    /// the limit.
    std::optional<Duration> settle(Duration limit);
    bool settled() const { return outcome_.settled_since.has_value(); }
    Outcome outcome() const;

    /// Which nodes are joined now, at their steady powers and at full power.
    topology::Pieces& pieces() { return pieces_; }
    topology::Pieces& full_power_pieces() { return full_power_pieces_; }
    std::optional<Duration> split_since() const { return split_since_; }
    /// Called after each change to either.
    std::function<void()> on_pieces;

private:
    struct Meter {
        std::optional<Dbm> power;
        std::optional<Dbm> steady_power;
        Duration since{};
        double load = 0;
        double full_power_load = 0;
        double energy = 0;
        double full_power_energy = 0;
        radio::Comparison sent;  ///< Load x seconds.
        std::uint64_t steady_bytes = 0;
        Duration steady_discovery{};
        std::uint64_t fallbacks = 0;
        std::deque<Duration> lowerings;   ///< Of the last hour.
        std::optional<Duration> fell_at;  ///< Unless it has risen since.
    };

    void read_meter(Index index);
    void note_power(Index index);
    void count_lowering(Meter& meter, bool fell);
    void note_medium();
    void find_pieces();
    void sample();
    void sample_channel();
    bool check_settled();
    void weigh_loads();

    Simulation& simulation_;
    bool measure_energy_;
    Outcome outcome_;
    std::vector<Meter> meters_;
    std::vector<topology::Link> links_;
    std::vector<topology::Link> full_power_links_;
    topology::Pieces pieces_;
    topology::Pieces full_power_pieces_;
    bool loads_stale_ = true;
    bool full_power_loads_stale_ = true;
    Duration weighed_at_{};
    std::optional<Duration> split_since_;
    Duration active_at_{};
    std::optional<Duration> steady_from_;
    std::uint64_t air_bytes_before_ = 0;
    /// Of the last 5 s, oldest first.
    std::deque<std::pair<Duration, Channel::Usage>> usages_;
    std::set<std::uint32_t> plans_;
    std::set<std::string> leaders_;
};

}  // namespace mlstc::sim
