#include "tools/simulate/simulation.hpp"

#include <cmath>

namespace mlstc::sim {
namespace {

using namespace std::chrono_literals;

constexpr Duration signal_gap_at = 2s;
constexpr Microseconds default_cpu_time = 100us;
/// About what Linux's default receive buffer holds.
constexpr int socket_datagrams = 256;
/// The daemon reads this many datagrams before its timers get a turn.
constexpr int receive_batch = 32;
constexpr Duration longest_delay = 300ms;
constexpr Duration boot_spread = 1s;
constexpr Duration radio_beacon_interval = 1024ms;
/// Under this power, a driver that overshoots is weaker than asked by so much.
constexpr Dbm cliff{10};
constexpr int cliff_db = 13;
constexpr Duration travel_interval = 500ms;
/// As in the daemon.
constexpr Duration counting_interval = 1s;
/// Control traffic wins the rest of the time from any flow.
constexpr double most_taken_by_flows = 0.9;

protocol::Address address_of(Index index) {
    return {{}, static_cast<std::uint16_t>(index + 1)};
}

radio::Position position_at(const Point& place) {
    return {radio::Position::Frame::metres, place[0], place[1], place[2]};
}

Air air_for(const Setup& setup) {
    std::vector<Point> places;
    Dbm strongest = radio::lowest_power;
    for (const auto& site : setup.sites) {
        places.push_back(site.place);
        strongest = std::max(strongest, site.config.limits.max);
    }
    return {setup.sites.at(0).config.model, std::move(places), strongest,
            setup.scenario.shadowing_db, setup.seed};
}

constexpr auto later = [](const auto& a, const auto& b) {
    return std::tie(a.at, a.order) > std::tie(b.at, b.order);
};

}  // namespace

Simulation::Simulation(Setup setup)
    : setup_(std::move(setup)),
      random_(setup_.seed + (setup_.noise_seed << 32U)),
      air_(air_for(setup_)),
      link_layer_(air_, setup_.scenario, random_.next()),
      hosts_(size()),
      cpu_times_(size(), default_cpu_time),
      steady_(size()) {
    for (Index index = 0; index < size(); ++index) {
        protocol::Config& config = setup_.sites[index].config;
        config.station = index + 1;
        config.policy =
            setup_.scenario.flooded ? &protocol::flooded_links : &protocol::one_hop_links;
        config.peering = setup_.scenario.peering;
        config.forwarding = setup_.scenario.forwarding;
        config.recovers = setup_.scenario.recovery;
        config.follows_traffic = setup_.scenario.follows_traffic;
        config.legal_limit = config.limits.max;
        hosts_[index].clock_rate = 1 + random_.between(-1, 1) * setup_.scenario.drift;
        hosts_[index].clock_offset = Duration(random_.below(1'000'000'000));
        schedule({Duration(random_.below(boot_spread.count())), Event::Kind::boot, index});
    }
    if (std::ranges::count(setup_.scenario.steps, Step::Kind::flow, &Step::kind) > 0)
        start_counting();
}

protocol::Time Simulation::clock_of(Index index) const {
    const Host& host = hosts_[index];
    return protocol::Time(host.clock_offset + std::chrono::floor<Duration>(now_ * host.clock_rate));
}

void Simulation::schedule(Event event) {
    event.order = events_made_++;
    events_.push_back(std::move(event));
    std::ranges::push_heap(events_, later);
}

void Simulation::run_until(Duration time) {
    const auto& steps = setup_.scenario.steps;
    while (true) {
        const Duration step_at = next_step_ < steps.size() ? steps[next_step_].at : Duration::max();
        const Duration event_at = events_.empty() ? Duration::max() : events_.front().at;
        const auto frame_at = std::chrono::floor<Duration>(link_layer_.next_event());
        if (frame_at < std::min(step_at, event_at) && frame_at <= time) {
            now_ = frame_at;
            deliver(link_layer_.step());
            continue;
        }
        if (std::min(step_at, event_at) > time) break;
        now_ = std::min(step_at, event_at);
        if (step_at <= event_at) {
            take(steps[next_step_++]);
            continue;
        }
        std::ranges::pop_heap(events_, later);
        const Event event = std::move(events_.back());
        events_.pop_back();
        handle(event);
    }
    now_ = std::max(now_, time);
}

void Simulation::handle(const Event& event) {
    using Kind = Event::Kind;
    if (event.kind == Kind::travel) return travel();
    if (event.kind == Kind::count) return count_traffic(event.node);
    if (event.kind == Kind::arrive) return arrive(event.node, event.packet);
    Host& host = hosts_[event.node];
    if (event.run != host.run) return;
    if (event.kind == Kind::boot) return boot(event.node);
    if (event.kind == Kind::beacon) beacon(event.node);
    if (event.kind == Kind::planned && host.plan) {
        host.node->finish_plan(clock_of(event.node), *std::exchange(host.plan, std::nullopt));
    }
    if (event.kind == Kind::process) inject(event.node, event.packet->origin, event.packet->bytes);
    if (event.kind == Kind::wake && host.wake == now_) wake(event.node);
    arm(event.node);
}

Duration Simulation::occupy_cpu(Index index) {
    Microseconds& busy_until = hosts_[index].busy_until;
    busy_until = std::max<Microseconds>(busy_until, now_) + cpu_times_[index];
    return std::chrono::floor<Duration>(busy_until) - now_;
}

void Simulation::wake(Index index) {
    Host& host = hosts_[index];
    if (!std::exchange(host.step_queued, false)) {
        const Duration wait = std::min(
            occupy_cpu(index), std::chrono::floor<Duration>(receive_batch * cpu_times_[index]));
        if (wait > 0ms) {
            host.step_queued = true;
            host.wake = now_ + wait;
            return schedule({host.wake, Event::Kind::wake, index, host.run});
        }
    }
    host.wake = Duration::max();
    carry_out(index, host.node->advance(std::max(clock_of(index), host.node->wake())));
}

void Simulation::deliver(const LinkLayer::Delivery& delivery) {
    for (const Index to : delivery.receivers) {
        const auto arrive_late = [&] {
            schedule({now_ + Duration(random_.below(longest_delay.count())), Event::Kind::arrive,
                      to, 0, delivery.packet});
        };
        if (duplicate_ > 0 && random_.chance(duplicate_)) arrive_late();
        if (reorder_ > 0 && random_.chance(reorder_)) {
            arrive_late();
        } else {
            arrive(to, delivery.packet);
        }
    }
}

void Simulation::arrive(Index index, const std::shared_ptr<const Packet>& packet) {
    const Host& host = hosts_[index];
    if (!host.node || host.busy_until > now_ + socket_datagrams * cpu_times_[index]) return;
    const Duration wait = occupy_cpu(index);
    if (wait == 0ms) return inject(index, packet->origin, packet->bytes);
    schedule({now_ + wait, Event::Kind::process, index, host.run, packet});
}

void Simulation::inject(Index to, Index from, std::string_view datagram) {
    if (!hosts_[to].node) return;
    hosts_[to].node->receive(clock_of(to), address_of(from), datagram);
    arm(to);
}

void Simulation::hear(Index listener, protocol::Station station, bool linked) {
    hosts_[listener].node->hear_station(clock_of(listener), {.station = station, .linked = linked});
    arm(listener);
}

void Simulation::boot(Index index) {
    Host& host = hosts_[index];
    if (host.node) return;
    host = {std::make_unique<protocol::Node>(setup_.sites[index].config, protocol::Keys{},
                                             seeded_entropy(random_.next()), clock_of(index),
                                             setup_.scenario.positions
                                                 ? std::optional(position_at(air_.place(index)))
                                                 : std::nullopt),
            host.run + 1, host.clock_rate, host.clock_offset};
    host.node->restore_order(orders_[index]);
    if (charges_.contains(index)) host.node->set_charge(clock_of(index), charges_[index]);
    carry_out(index, host.node->advance(clock_of(index)));
    arm(index);
    start_beacons(index);
}

/// Where nothing else depends on them, beacons matter only from a radio whose daemon is silent.
bool Simulation::sends_beacons(Index index) const {
    const Scenario& scenario = setup_.scenario;
    return scenario.peering || scenario.flooded || scenario.noise_db || !hosts_[index].node ||
           link_layer_.muted(index);
}

void Simulation::start_beacons(Index index) {
    if (!link_layer_.powers()[index] || !sends_beacons(index) ||
        std::exchange(hosts_[index].beaconing, true))
        return;
    schedule({now_ + Duration(random_.below(radio_beacon_interval.count())), Event::Kind::beacon,
              index, hosts_[index].run});
}

/// The radio stays on at its last power, or comes on at full power.
void Simulation::kill(Index index) {
    hosts_[index].node.reset();
    ++hosts_[index].run;
    hosts_[index].beaconing = false;
    steady_[index] =
        link_layer_.powers()[index].value_or(emitted(index, setup_.sites[index].config.limits.max));
    link_layer_.set_power(index, steady_[index]);
    start_beacons(index);
    if (on_power) on_power(index);
}

void Simulation::halt(Index index, bool gracefully) {
    Host& host = hosts_[index];
    if (host.node && gracefully) {
        carry_out(index, host.node->leave(clock_of(index)));
        link_layer_.drain(index);
    }
    host.node.reset();
    ++host.run;
    steady_[index].reset();
    link_layer_.set_power(index, std::nullopt);
    if (on_power) on_power(index);
}

void Simulation::arm(Index index) {
    Host& host = hosts_[index];
    if (!host.node || host.step_queued) return;
    const Duration wait = std::max(host.node->wake() - clock_of(index), 0ms);
    const Duration at = now_ + std::chrono::ceil<Duration>(wait / host.clock_rate);
    if (at >= host.wake) return;
    host.wake = at;
    schedule({at, Event::Kind::wake, index, host.run});
}

void Simulation::carry_out(Index index, protocol::Actions actions) {
    Host& host = hosts_[index];
    if (!setup_.scenario.rollback) {
        const auto status = host.node->status();
        if (status.state == "confirming") host.stuck_at = status.planned_power;
        const bool discovering = actions.power != actions.steady_power;
        actions.steady_power = host.stuck_at.value_or(actions.steady_power);
        if (!discovering) actions.power = actions.steady_power;
    }
    actions.power = emitted(index, actions.power);
    actions.steady_power = emitted(index, actions.steady_power);
    if (link_layer_.powers()[index] != actions.power || steady_[index] != actions.steady_power) {
        link_layer_.set_power(index, actions.power);
        if (flows_) flows_->touch();
        steady_[index] = actions.steady_power;
        if (on_power) on_power(index);
    }
    for (auto& datagram : actions.datagrams) {
        if (on_send) on_send(index, datagram);
        const auto to = datagram.to ? std::optional<Index>(datagram.to->port - 1) : std::nullopt;
        link_layer_.send(now_, index, to, std::move(datagram.bytes));
    }
    if (actions.plan_request) start_plan(index, std::move(*actions.plan_request));
    if (actions.order) orders_[index] = *actions.order;
    for (const auto& note : actions.notes) {
        if (on_note) on_note(index, note);
    }
}

void Simulation::start_plan(Index index, protocol::PlanRequest request) {
    Host& host = hosts_[index];
    const std::string& manner = planners_[index];
    host.plan.reset();
    if (manner == "hangs") return;
    Duration thinking = 50ms + 2ms * request.members.size();
    const topology::Algorithm algorithm = request.config.planner.algorithm;
    if (manner == "fails" ||
        (manner == "fails-to-search" && algorithm != cheaper_than(algorithm))) {
        host.plan = {.serial = request.serial, .failure = "the planner ran out of memory"};
    } else {
        // A search asks after each million units of work, which a small board takes this long over.
        const Duration limit = request.config.search_limit;
        host.plan = compute_plan(std::move(request), [&] { return (thinking += 5ms) > limit; });
    }
    schedule({now_ + thinking, Event::Kind::planned, index, host.run});
}

Dbm Simulation::emitted(Index index, Dbm asked) const {
    const auto found = drivers_.find(index);
    const std::string_view driver = found != drivers_.end() ? found->second : std::string_view();
    if (driver == "ignores") asked = setup_.sites[index].config.limits.max;
    if (hardware_max_.contains(index)) asked = std::min(asked, hardware_max_.at(index));
    return {asked.value - (driver == "overshoots" && asked < cliff ? cliff_db : 0)};
}

/// The radio sends its beacon, and the daemon polls it for the stations heard since the last one.
void Simulation::beacon(Index index) {
    Host& host = hosts_[index];
    if (!(host.beaconing = sends_beacons(index))) return;
    for (const Index listener : link_layer_.beacon(index, now_)) {
        if (!hosts_[listener].beaconing) {
            if (hosts_[listener].node) hear(listener, setup_.sites[index].config.station, true);
            continue;
        }
        Heard& heard = hosts_[listener].stations_heard.emplace_back(Heard{index, now_});
        const bool in_gap =
            now_ >= signal_gap_at && now_ < signal_gap_at + setup_.scenario.signal_gap;
        if (const auto& noise = setup_.scenario.noise_db; noise && !in_gap) {
            heard.signal_dbm = std::lround(link_layer_.powers()[index]->value -
                                           air_.loss(index, listener) + *noise * random_.normal());
        }
    }
    for (const auto& [speaker, at, signal] : host.stations_heard) {
        if (!host.node) break;
        host.node->hear_station(clock_of(index), {setup_.sites[speaker].config.station, signal,
                                                  now_ - at, link_layer_.linked(speaker, index)});
    }
    host.stations_heard.clear();
    schedule({now_ + radio_beacon_interval, Event::Kind::beacon, index, host.run});
}

void Simulation::travel() {
    for (auto it = journeys_.begin(); it != journeys_.end();) {
        const auto [index, step] = *it;
        Point place = air_.place(index);
        const double left = std::hypot(step.to[0] - place[0], step.to[1] - place[1]);
        const double stride = step.amount * std::chrono::duration<double>(travel_interval).count();
        for (const int axis : {0, 1}) {
            place[axis] = stride < left ? std::lerp(place[axis], step.to[axis], stride / left)
                                        : step.to[axis];
        }
        it = stride < left ? std::next(it) : journeys_.erase(it);
        air_.move(index, place);
        if (flows_) flows_->touch();
        if (hosts_[index].node && setup_.scenario.positions) {
            hosts_[index].node->set_position(clock_of(index), position_at(place));
            arm(index);
        }
        if (on_step) on_step(step);
    }
    travelling_ = moving();
    if (travelling_) schedule({now_ + travel_interval, Event::Kind::travel, 0});
}

void Simulation::start_counting() {
    if (flows_) return;
    flows_.emplace(air_, link_layer_, setup_.sites[0].config);
    flows_->run_until(now_);
    flows_->set_foreign_share(foreign_share_);
    for (Index index = 0; index < size(); ++index)
        schedule({now_ + counting_interval * index / size(), Event::Kind::count, index});
}

void Simulation::count_traffic(Index index) {
    schedule({now_ + counting_interval, Event::Kind::count, index});
    flows_->run_until(now_);
    link_layer_.set_foreign_share(std::max(
        foreign_share_, std::min(foreign_share_ + flows_->most_airtime(), most_taken_by_flows)));
    const Scenario::Counters which = setup_.scenario.counters;
    if (!hosts_[index].node || which == Scenario::Counters::none) return;
    hosts_[index].node->count_traffic(clock_of(index), flows_->counters(index, which));
    arm(index);
}

void Simulation::take_for_flows(const Step& step) {
    if (step.kind == Step::Kind::flow) start_counting();
    if (!flows_) return;
    flows_->set_foreign_share(foreign_share_);
    flows_->touch();
    flows_->run_until(now_);
    if (step.kind == Step::Kind::flow)
        flows_->start(step.name, resolve(step.node), resolve(step.other), step.amount);
    if (step.kind == Step::Kind::end_flow) flows_->end(step.name);
}

Index Simulation::resolve(Index node) const {
    if (node != the_leader) return node;
    Index leader = 0;
    std::size_t largest = 0;
    for (Index index = 0; index < size(); ++index) {
        if (!hosts_[index].node) continue;
        const auto status = hosts_[index].node->status();
        if (status.leader == setup_.sites[index].config.name && status.members > largest) {
            leader = index;
            largest = status.members;
        }
    }
    return leader;
}

void Simulation::take(const Step& step) {
    using Kind = Step::Kind;
    if (step.kind == Kind::loss) link_layer_.set_loss(step.amount);
    if (step.kind == Kind::busy) link_layer_.set_foreign_share(foreign_share_ = step.amount);
    if (step.kind == Kind::duplicate) duplicate_ = step.amount;
    if (step.kind == Kind::reorder) reorder_ = step.amount;
    if (step.kind == Kind::wall) air_.add_wall(step);
    if (step.kind == Kind::remove_wall) air_.remove_wall(step.name);
    if (step.node == everyone || step.kind == Kind::algorithm) {
        for (Index index = 0; index < size(); ++index) take_for(index, step);
    } else {
        take_for(resolve(step.node), step);
    }
    take_for_flows(step);
    if (on_step) on_step(step);
}

void Simulation::take_for(Index index, const Step& step) {
    using Kind = Step::Kind;
    const Kind kind = step.kind;
    if (kind == Kind::crash || kind == Kind::stop || kind == Kind::restart) {
        halt(index, kind == Kind::stop);
    }
    // As after a real reboot, the node cannot tell how old its last order is.
    if (kind == Kind::crash) orders_[index].given_at.reset();
    if (kind == Kind::start || kind == Kind::restart) boot(index);
    if (kind == Kind::mute || kind == Kind::unmute) link_layer_.mute(index, kind == Kind::mute);
    if (kind == Kind::mute) start_beacons(index);
    if (kind == Kind::planner) planners_[index] = step.name;
    if (kind == Kind::one_way || kind == Kind::two_way) {
        air_.block(resolve(step.other), index, kind == Kind::one_way);
    }
    if (kind == Kind::move) {
        journeys_[index] = step;
        if (!std::exchange(travelling_, true)) {
            schedule({now_ + travel_interval, Event::Kind::travel, 0});
        }
    }
    if (kind == Kind::kill) kill(index);
    if (kind == Kind::cable || kind == Kind::remove_cable)
        air_.set_cable(index, resolve(step.other), kind == Kind::cable);
    if (kind == Kind::hardware_max) hardware_max_[index] = {static_cast<int>(step.amount)};
    if (kind == Kind::cpu) cpu_times_[index] = Microseconds(std::llround(step.amount * 1000));
    if (kind == Kind::driver) drivers_[index] = step.name;
    if ((kind == Kind::pause || kind == Kind::resume) && hosts_[index].node) {
        hosts_[index].node->set_paused(clock_of(index), kind == Kind::pause);
        arm(index);
    }
    if (kind == Kind::charge) charges_[index] = static_cast<int>(std::lround(100 * step.amount));
    if (kind == Kind::charge && hosts_[index].node) {
        hosts_[index].node->set_charge(clock_of(index), charges_[index]);
        arm(index);
    }
    if (kind == Kind::algorithm) {
        protocol::Config& config = setup_.sites[index].config;
        config.planner.algorithm = topology::algorithm_named(step.name);
        if (!hosts_[index].node) return;
        hosts_[index].node->configure(clock_of(index), config);
        arm(index);
    }
}

}  // namespace mlstc::sim
