#pragma once

#include <functional>
#include <memory>

#include "protocol/node.hpp"
#include "tools/simulate/flows.hpp"

namespace mlstc::sim {

/// Stands in for the system's random numbers, so that a run can be repeated.
inline protocol::Entropy seeded_entropy(std::uint64_t seed) {
    return [random = Random(seed)]() mutable { return random.next(); };
}

struct Setup {
    struct Site {
        protocol::Config config;
        Point place{};
    };

    std::vector<Site> sites;
    Scenario scenario;
    std::uint64_t seed = 1;
    std::uint64_t noise_seed = 0;  ///< Changes all that is random but the shadowing.
};

/// Real protocol cores on virtual time. The same setup always gives the same run.
class Simulation {
public:
    explicit Simulation(Setup setup);
    Simulation(const Simulation&) = delete;

    void run_until(Duration time);
    /// Takes a step now, whatever its time.
    void take(const Step& step);

    Duration now() const { return now_; }
    Index size() const { return air_.size(); }
    const Setup& setup() const { return setup_; }
    const Air& air() const { return air_; }
    const LinkLayer& link_layer() const { return link_layer_; }
    /// Null until the first flow, or the start of a scenario that has one.
    const Flows* flows() const { return flows_ ? &*flows_ : nullptr; }
    /// Null while the node or its daemon is off.
    protocol::Node* node(Index index) const { return hosts_[index].node.get(); }
    /// Whether its radio may send at other powers than it is told.
    bool has_odd_driver(Index index) const {
        return drivers_.contains(index) || hardware_max_.contains(index);
    }
    /// Leaving out the moments of discovery.
    const std::vector<std::optional<Dbm>>& steady_powers() const { return steady_; }
    bool moving() const { return !journeys_.empty(); }

    /// Hands a node a datagram, as from this sender.
    void inject(Index to, Index from, std::string_view datagram);
    /// Has a node's radio report a station.
    void hear(Index listener, protocol::Station station, bool linked = false);

    /// Each is called after the event, if it is set.
    std::function<void(Index)> on_power;
    std::function<void(const Step&)> on_step;
    std::function<void(Index, const protocol::Datagram&)> on_send;
    std::function<void(Index, const protocol::Note&)> on_note;

private:
    struct Heard {
        Index speaker;
        Duration at;
        std::optional<int> signal_dbm;
    };
    struct Host {
        std::unique_ptr<protocol::Node> node;
        std::uint32_t run = 0;  ///< Tells this run's events from an earlier one's.
        double clock_rate = 1;
        Duration clock_offset{};
        Duration wake = Duration::max();
        std::vector<Heard> stations_heard;
        std::optional<protocol::PlanResult> plan;
        std::optional<Dbm> stuck_at;
        Microseconds busy_until{};  ///< When its CPU will have done all that it has been given.
        bool beaconing = false;
        bool step_queued = false;  ///< Its next step has waited for the CPU already.
    };
    struct Event {
        enum class Kind { wake, arrive, process, beacon, planned, boot, travel, count };

        Duration at;
        Kind kind;
        Index node;
        std::uint32_t run = 0;
        std::shared_ptr<const Packet> packet{};
        std::uint64_t order = 0;
    };

    protocol::Time clock_of(Index index) const;
    void schedule(Event event);
    void handle(const Event& event);
    void boot(Index index);
    void halt(Index index, bool gracefully);
    void kill(Index index);
    bool sends_beacons(Index index) const;
    void start_beacons(Index index);
    void start_plan(Index index, protocol::PlanRequest request);
    void arm(Index index);
    void carry_out(Index index, protocol::Actions actions);
    Dbm emitted(Index index, Dbm asked) const;
    void deliver(const LinkLayer::Delivery& delivery);
    void arrive(Index index, const std::shared_ptr<const Packet>& packet);
    void wake(Index index);
    /// Gives the node's CPU one more job, and returns how long the job must wait and run.
    Duration occupy_cpu(Index index);
    void beacon(Index index);
    void travel();
    void start_counting();
    void count_traffic(Index index);
    void take_for_flows(const Step& step);
    void take_for(Index index, const Step& step);
    Index resolve(Index node) const;

    Setup setup_;
    Random random_;
    Air air_;
    LinkLayer link_layer_;
    std::optional<Flows> flows_;
    double foreign_share_ = 0;
    std::vector<Host> hosts_;
    std::map<Index, int> charges_;
    std::map<Index, std::string> drivers_;  ///< Those that a step has named.
    std::map<Index, Dbm> hardware_max_;
    std::map<Index, std::string> planners_;
    std::map<Index, protocol::PauseOrder> orders_;  ///< What each daemon keeps for its next run.
    std::vector<Microseconds> cpu_times_;           ///< For one datagram, or one step.
    std::vector<std::optional<Dbm>> steady_;
    std::map<Index, Step> journeys_;
    bool travelling_ = false;
    std::vector<Event> events_;  ///< A heap.
    std::uint64_t events_made_ = 0;
    std::size_t next_step_ = 0;
    Duration now_{};
    double duplicate_ = 0;
    double reorder_ = 0;
};

}  // namespace mlstc::sim
