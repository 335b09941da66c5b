#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "protocol/planning.hpp"
#include "protocol/seal.hpp"

namespace mlstc::protocol {

struct Datagram {
    std::optional<Address> to;  ///< Empty for multicast.
    std::string bytes;
};

/// What the node's host must do, in this order.
struct Actions {
    Dbm power;
    Dbm steady_power;  ///< What `power` would be but for discovery.
    std::vector<Datagram> datagrams;
    /// To be given to compute_plan(), on any thread, in place of any request still under way.
    std::optional<PlanRequest> plan_request;
    std::vector<Note> notes;
};

struct Status {
    std::optional<std::string> leader;
    std::size_t members = 1;
    std::string_view state;
    std::optional<std::uint32_t> plan_version;
    bool settled = false;  ///< The plan is applied here, covers every member, and has failed none.
    Dbm power;             ///< Leaving out the moments of discovery.
    std::optional<Dbm> planned_power;
    /// The hottest node's, as the leader reckons them for the plan.
    std::optional<double> radiated_saving;
    std::optional<double> device_saving;
    bool discovering = false;
    std::string reason;  ///< Why the power is not the plan's, or why that is full power.
};

/// The whole protocol of one node, as a state machine with no I/O. Give it inputs, and call
/// advance() whenever wake() has come, which any input may bring forward.
class Node {
public:
    /// The seed must be unpredictable, and new for each run: it makes the nonces.
    Node(Config config, Keys keys, std::uint64_t seed, Time now,
         const std::optional<radio::Position>& position);
    Node(Node&&) noexcept;
    Node& operator=(Node&&) noexcept;
    ~Node();

    void receive(Time now, const Address& from, std::string_view datagram);
    void hear_station(Time now, Station station);
    void set_position(Time now, const std::optional<radio::Position>& position);
    void configure(Time now, Config config);
    void set_keys(Keys keys);
    void finish_plan(Time now, PlanResult result);

    Time wake() const;
    Actions advance(Time now);
    /// The last words of a node that is stopping, which spare its neighbours a time-out.
    Actions leave(Time now);

    const Config& config() const;
    Status status() const;
    const Counters& counters() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
    std::optional<radio::Position> position_;
};

}  // namespace mlstc::protocol
