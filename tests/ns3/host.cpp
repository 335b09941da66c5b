#include "host.hpp"

#include <fmt/core.h>

#include "base/random.hpp"
#include "base/text.hpp"

namespace mlstc::on_ns3 {
namespace {

using namespace std::chrono_literals;

constexpr SimTime boot_spread = 1s;
/// The default of mlstcd --time-limit.
constexpr SimTime search_limit = 10s;

}  // namespace

std::vector<Place> places_in(const formats::Layout& layout) {
    std::vector<std::optional<radio::Position>> positions;
    for (const auto& node : layout.nodes) positions.push_back(node.position);
    std::vector<Place> places;
    for (const auto& point : radio::to_points(positions)) {
        if (!point)
            throw Error("{}: give this node a position", layout.nodes[places.size()].origin);
        places.push_back(*point);
    }
    return places;
}

protocol::Config config_for(const std::string& name, protocol::Station station,
                            const cli::RadioSettings& settings) {
    protocol::Config config{
        name, 0, station, settings.limits, settings.model, settings.planner, settings.objective};
    config.air = settings.air;
    return config;
}

Host::Host(Network& network, std::size_t index, protocol::Config config, const Place& place,
           std::uint64_t seed)
    : network_(network), index_(index), steady_power_(config.limits.max) {
    Random random(seed);
    const SimTime boot_time(random.below(boot_spread.count()));
    const radio::Position position{radio::Position::Frame::metres, place[0], place[1], place[2]};
    network_.call_after(boot_time, [this, config = std::move(config), position, random] {
        node_.emplace(
            config, protocol::Keys{}, [random]() mutable { return random.next(); }, now(),
            position);
        carry_out(node_->advance(now()));
    });
}

protocol::Time Host::now() const {
    return protocol::Time(std::chrono::floor<protocol::Duration>(network_.now()));
}

// To the Node, a host's address is its index plus one, in the place of the port.
void Host::receive(std::size_t from, const std::string& datagram) {
    if (!node_) return;
    node_->receive(now(), {{}, static_cast<std::uint16_t>(from + 1)}, datagram);
    set_timer();
}

void Host::take_reading(const std::vector<protocol::Sighting>& sightings,
                        const protocol::RadioCounters& counters) {
    if (!node_) return;
    for (const protocol::Sighting& sighting : sightings) node_->hear_station(now(), sighting);
    node_->count_traffic(now(), counters);
    set_timer();
}

void Host::carry_out(protocol::Actions actions) {
    steady_power_ = actions.steady_power;
    network_.set_power(index_, actions.power.value);
    for (const auto& [to, bytes] : actions.datagrams)
        network_.send(index_, to ? std::optional<std::size_t>(to->port - 1) : std::nullopt, bytes);
    if (actions.plan_request) start_planning(std::move(*actions.plan_request));
    for (const auto& note : actions.notes) {
        fmt::print(stderr, "{:9.3f} {}: {}\n",
                   std::chrono::duration<double>(network_.now()).count(), node_->config().name,
                   printable(note.text));
    }
    set_timer();
}

/// The plan takes as long as in mlstc simulate, which is about what a small board needs.
void Host::start_planning(protocol::PlanRequest request) {
    SimTime thinking = 50ms + 2ms * request.members.size();
    latest_request_ = request.serial;
    auto result =
        compute_plan(std::move(request), [&] { return (thinking += 5ms) > search_limit; });
    network_.call_after(thinking, [this, result = std::move(result)] {
        if (result.serial != latest_request_) return;
        node_->finish_plan(now(), result);
        set_timer();
    });
}

// The delay is in whole milliseconds from now. Timers that all fell on the same millisecond's edge
// would make frames collide that do not on real hosts.
void Host::set_timer() {
    const protocol::Time due = std::max(node_->wake(), now());
    if (due >= timer_) return;
    timer_ = due;
    network_.call_after(due - now(), [this, due] {
        if (timer_ != due) return;
        timer_ = protocol::never;
        carry_out(node_->advance(now()));
    });
}

}  // namespace mlstc::on_ns3
