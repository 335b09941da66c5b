#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "protocol/leader/plan_settings.hpp"
#include "protocol/leader/planning.hpp"
#include "protocol/power/need.hpp"
#include "protocol/traffic/demand.hpp"
#include "protocol/traffic/traffic_meter.hpp"
#include "protocol/wire/envelope.hpp"

namespace mlstc::protocol {

struct Datagram {
    std::optional<Address> to;  ///< Empty for multicast.
    std::string bytes;
};

/// What the node's host must do, in this order.
struct Actions {
    Dbm power;
    Dbm steady_power;  ///< The same, leaving out brief needs.
    std::vector<Datagram> datagrams;
    /// To be given to compute_plan(), in place of any request still under way.
    std::optional<PlanRequest> plan_request;
    std::vector<Note> notes;
    /// Set when it has changed. The host keeps it for the next run, for Node::restore_order().
    std::optional<PauseOrder> order;
};

struct Status {
    /// A mesh neighbour that is no member.
    struct Outsider {
        std::string station;
        std::string id;     ///< If it was a member.
        int loss = 0;       ///< In dB, at most; 0 if it is not known.
        bool kept = false;  ///< This node keeps the power to reach it.
        bool forgotten = false;
        Duration silence{};
    };

    /// A member that could not plan when it led, and leaves the lead to others until then.
    struct PlannerFailure {
        std::string id;
        std::string reason;
        Time until;
    };

    /// From the radio's last counters.
    struct Load {
        Traffic sent;
        Traffic received;
        double utilisation = 0;
        /// What that is under the plan, or would be, on average over some seconds.
        double at_planned_power = 0;
        std::optional<double> foreign;  ///< The share of the time that other networks take.
        TrafficMeter::Sources sources;

        /// By how much the utilisation under the plan may grow before the node is busy.
        double headroom() const { return std::max(busy_utilisation - at_planned_power, 0.0); }
    };

    std::optional<std::string> leader;
    std::size_t members = 1;
    std::string_view state;
    std::optional<std::uint32_t> plan_version;
    bool settled = false;  ///< The plan is applied here, covers every member that is not damped,
                           ///< and has failed none.
    std::optional<Dbm> planned_power;
    std::optional<AirFigures> air;
    float slowest_mbps = 0;  ///< As in the plan's Assignment.
    /// For the hottest node, by the paper's measure.
    std::optional<double> radiated_saving;
    std::optional<double> device_saving;
    bool paused = false;
    bool measuring = false;
    /// By the neighbours' signal: unknown, obeys, ignores or overshoots.
    std::string_view driver;

    /// Every reason for the power, highest first. The fields below sum this list up.
    Needs needs;
    Dbm power;                       ///< Of the highest need that is not brief.
    std::string reason;              ///< Of that need, or empty if it is simply the plan's.
    bool keeping_lost_link = false;  ///< That need is for a lost link.
    bool discovering = false;        ///< A brief need is higher still.
    std::vector<Outsider> outsiders;
    std::vector<PlannerFailure> planner_failures;
    bool cheap_plan = false;  ///< Because of those, the leader uses a cheaper algorithm.
    /// How many times more slowly than usual the node sends, because datagrams go missing.
    double slowdown = 1;
    std::optional<Load> load;  ///< Empty if the radio counts nothing, or traffic is not followed.
    bool busy = false;         ///< It asks its neighbours for full power.
    std::optional<int> charge_percent;
};

/// One node of the cluster, as this one sees it.
struct Member {
    Handle node = 0;
    bool self = false;
    const Card* card = nullptr;
    const ClusterPlan::Assignment* assignment = nullptr;  ///< Null unless it is in the plan.
    Handle parent = 0;                                    ///< On the backbone.
    bool watched = false;
    std::optional<Address> address;  ///< These two, if its datagrams reach this node.
    std::optional<Duration> silence;
    std::optional<Time> damped_until;  ///< It keeps coming and going, and is in no plan until then.
    bool busy = false;
    const LoadReport* load = nullptr;  ///< Null for a node of the first release.
};

/// The whole protocol of one node, as a state machine with no I/O. Give it inputs, and call
/// advance() when the time of wake() has come. Any input may make that time earlier.
class Node {
public:
    Node(Config config, Keys keys, Entropy entropy, Time now,
         const std::optional<radio::Position>& position);
    Node(Node&&) noexcept;
    Node& operator=(Node&&) noexcept;
    ~Node();

    void receive(Time now, const Address& from, std::string_view datagram);
    void hear_station(Time now, const Sighting& sighting);
    /// Gives all the other interfaces that work on the radio now.
    void share_radio(Time now, Sharers sharers);
    /// To be called about once a second, with the time at which they were read.
    void count_traffic(Time now, const RadioCounters& counters);
    /// What is left of the battery, from 0 to 100. Empty if that is not known.
    void set_charge(Time now, std::optional<int> percent);
    /// The radio stays at this power whatever it is told, as in a dry run. Empty if it obeys.
    void set_real_power(Time now, std::optional<Dbm> power);
    /// Until now the radio may have been at another power, so neighbours must not measure by it.
    void doubt_power(Time now);
    void set_position(Time now, const std::optional<radio::Position>& position);
    void configure(Time now, Config config);
    void set_keys(Keys keys);
    void finish_plan(Time now, PlanResult result);
    /// These two are for the whole cluster.
    void set_paused(Time now, bool paused);
    void ask_for_plan(Time now);
    /// Takes up the last order of an earlier run. Call it before any other input.
    void restore_order(const PauseOrder& order);
    /// Keeps no more power for the outsider or the lost member with this MAC address or id, or with
    /// no name for all that are gone. Returns their names.
    std::vector<std::string> forget(Time now, std::string_view name);

    Time wake() const;
    Actions advance(Time now);
    /// Tells the neighbours that this node is stopping, so that they need not wait for a time-out.
    Actions leave(Time now);

    const Config& config() const;
    Status status() const;
    std::vector<SettingDifference> setting_differences() const;
    const std::vector<PositionFault>& position_faults() const;
    const Counters& counters() const;
    /// Neighbours whose peerings are to end, since a lowered power has left them one-way at best.
    std::vector<Station> out_of_reach() const;
    /// Those of these peers that are of no use though out_of_reach() lacks them: they are too faint
    /// to be measured, or they are the quieter end, whose ending of the peering did not arrive.
    std::vector<Station> stale_peers(std::vector<Station> peers) const;
    /// Neighbours whose hellos are to be dropped, since the power is going too low for them.
    std::vector<Station> links_to_leave() const;
    /// In id order. They last until the node's next input.
    std::vector<Member> members() const;

private:
    struct Components;
    std::unique_ptr<Components> components_;
    std::optional<radio::Position> position_;
    std::optional<Dbm> real_power_;
    std::optional<int> charge_;
};

}  // namespace mlstc::protocol
