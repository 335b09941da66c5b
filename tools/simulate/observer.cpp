#include "tools/simulate/observer.hpp"

#include "topology/load/load.hpp"

namespace mlstc::sim {
namespace {

using namespace std::chrono_literals;

constexpr Duration sample_interval = 250ms;
constexpr Duration channel_window = 5s;
constexpr Duration steady_delay = 30s;
constexpr Duration longest_pause_in_descent = 60s;
/// A datagram longer than a hello shows that something is going on.
constexpr std::size_t hello_size = protocol::seal_overhead + 15;

double seconds(Duration time) {
    return std::chrono::duration<double>(time).count();
}

}  // namespace

Observer::Observer(Simulation& simulation, bool measure_energy)
    : simulation_(simulation),
      measure_energy_(measure_energy),
      meters_(simulation.size()),
      pieces_(simulation.size()),
      full_power_pieces_(simulation.size()) {
    sample_channel();
    simulation.on_power = [this](Index index) { note_power(index); };
    simulation.on_step = [this](const Step&) { note_medium(); };
    simulation.on_send = [this](Index index, const protocol::Datagram& datagram) {
        outcome_.control_bytes += datagram.bytes.size();
        if (steady_from_) meters_[index].steady_bytes += datagram.bytes.size();
        if (datagram.bytes.size() > hello_size) active_at_ = simulation_.now();
    };
}

void Observer::read_meter(Index index) {
    Meter& meter = meters_[index];
    const Duration time = simulation_.now() - std::exchange(meter.since, simulation_.now());
    if (!meter.power) return;
    const Dbm full = simulation_.setup().sites[index].config.limits.max;
    meter.energy += meter.load * radio::milliwatts(*meter.power) * seconds(time);
    meter.full_power_energy += meter.full_power_load * radio::milliwatts(full) * seconds(time);
    meter.sent.plan += meter.load * seconds(time);
    meter.sent.full_power += meter.full_power_load * seconds(time);
    if (steady_from_ && meter.power > meter.steady_power) meter.steady_discovery += time;
}

void Observer::note_power(Index index) {
    read_meter(index);
    Meter& meter = meters_[index];
    const auto before = std::exchange(meter.steady_power, simulation_.steady_powers()[index]);
    meter.power = simulation_.link_layer().powers()[index];
    const auto& limits = simulation_.setup().sites[index].config.limits;
    if (meter.power && !simulation_.has_odd_driver(index) &&
        limits.clamp(*meter.power) != *meter.power)
        outcome_.within_limits = false;
    if (before.has_value() != meter.power.has_value()) {
        meter.fallbacks = 0;
        note_medium();
    } else if (before != meter.steady_power) {
        count_lowering(meter, meter.steady_power < before);
        find_pieces();
    }
}

void Observer::count_lowering(Meter& meter, bool fell) {
    const Duration now = simulation_.now();
    const auto last = std::exchange(meter.fell_at, fell ? std::optional(now) : std::nullopt);
    if (!fell || !outcome_.first_settled || (last && now <= *last + longest_pause_in_descent))
        return;
    meter.lowerings.push_back(now);
    while (meter.lowerings.front() <= now - 1h) meter.lowerings.pop_front();
    outcome_.most_lowerings = std::max(outcome_.most_lowerings, meter.lowerings.size());
}

void Observer::note_medium() {
    auto powers = simulation_.steady_powers();
    for (Index index = 0; index < powers.size(); ++index) {
        if (powers[index]) powers[index] = simulation_.setup().sites[index].config.limits.max;
    }
    full_power_links_ = simulation_.air().links(powers);
    full_power_pieces_ = topology::Pieces(simulation_.size(), full_power_links_);
    full_power_loads_stale_ = true;
    find_pieces();
}

void Observer::find_pieces() {
    const Duration now = simulation_.now();
    active_at_ = now;
    loads_stale_ = true;
    links_ = simulation_.air().links(simulation_.steady_powers());
    pieces_ = topology::Pieces(simulation_.size(), links_);
    if (pieces_.count() > full_power_pieces_.count()) {
        split_since_ = split_since_.value_or(now);
    } else if (split_since_) {
        outcome_.time_split += now - *split_since_;
        outcome_.longest_split = std::max(outcome_.longest_split, now - *split_since_);
        split_since_.reset();
    }
    if (on_pieces) on_pieces();
}

void Observer::run_until(Duration time) {
    while (simulation_.now() < time) {
        simulation_.run_until(std::min(time, simulation_.now() + sample_interval));
        sample();
    }
    for (Index index = 0; index < meters_.size(); ++index) read_meter(index);
}

std::optional<Duration> Observer::settle(Duration limit) {
    const Duration start = simulation_.now();
    do {
        run_until(simulation_.now() + sample_interval);
    } while (!settled() && simulation_.now() < start + limit);
    return settled() ? std::optional(simulation_.now() - start) : std::nullopt;
}

void Observer::sample_channel() {
    const Duration now = simulation_.now();
    const Channel::Usage& usage =
        usages_.emplace_back(now, simulation_.link_layer().usage()).second;
    while (usages_.front().first < now - channel_window) usages_.pop_front();
    const Channel::Usage& before = usages_.front().second;
    const auto share = [](Microseconds time) { return time / (1.0 * channel_window); };
    Microseconds most{};
    for (Index index = 0; index < simulation_.size(); ++index)
        most = std::max(most, usage.heard[index] - before.heard[index]);
    // Hidden senders overlap, so their airtime can add up to more than there is.
    outcome_.peak_share = std::max(outcome_.peak_share, std::min(share(most), 1.0));
    outcome_.peak_total_share =
        std::max(outcome_.peak_total_share, share(usage.total - before.total));
}

void Observer::sample() {
    const Duration now = simulation_.now();
    sample_channel();
    if (now < active_at_ + 5s || !settled()) {
        if (!check_settled()) {
            outcome_.settled_since.reset();
        } else if (!settled()) {
            outcome_.settled_since = now;
            outcome_.first_settled = outcome_.first_settled.value_or(now);
        }
    }
    if (measure_energy_ && loads_stale_ && now >= weighed_at_ + 1s) weigh_loads();
    if (!steady_from_ && outcome_.first_settled && now >= *outcome_.first_settled + steady_delay) {
        for (Index index = 0; index < meters_.size(); ++index) read_meter(index);
        steady_from_ = now;
        air_bytes_before_ = simulation_.link_layer().usage().bytes;
    }
}

bool Observer::check_settled() {
    const bool counting = outcome_.first_settled.has_value();
    std::map<Index, protocol::Status> by_piece;
    std::set<std::string> leaders;
    // Only on flooded links does a radio with no daemon pass the cluster's datagrams on.
    topology::Pieces clusters = full_power_pieces_;
    std::vector<std::size_t> daemons(meters_.size());
    if (!simulation_.setup().scenario.flooded) {
        clusters = topology::Pieces(simulation_.size());
        for (const auto& [a, b] : full_power_links_) {
            if (simulation_.node(a) != nullptr && simulation_.node(b) != nullptr)
                clusters.join(a, b);
        }
    }
    for (Index index = 0; index < meters_.size(); ++index)
        daemons[clusters.find(index)] += simulation_.node(index) != nullptr ? 1 : 0;
    bool settled = true;
    for (Index index = 0; index < meters_.size(); ++index) {
        const protocol::Node* node = simulation_.node(index);
        if (node == nullptr) continue;
        const protocol::Status status = node->status();
        settled = settled && status.members == daemons[clusters.find(index)];
        // A damped node is meant to be in no plan.
        if (std::ranges::find(status.needs, "flapping", &protocol::Need::cause) ==
            status.needs.end()) {
            const auto& first = by_piece.try_emplace(clusters.find(index), status).first->second;
            settled = settled && status.settled && status.leader == first.leader &&
                      status.plan_version == first.plan_version;
        }

        const auto fallbacks = node->counters().fallbacks;
        const auto known = std::exchange(meters_[index].fallbacks, fallbacks);
        if (counting) outcome_.fallbacks += fallbacks - known;
        if (status.plan_version && plans_.insert(*status.plan_version).second && counting) {
            ++outcome_.plans;
        }
        if (status.leader == node->config().name) {
            if (counting && !leaders_.contains(*status.leader)) ++outcome_.leader_changes;
            leaders.insert(*status.leader);
        }
    }
    leaders_ = std::move(leaders);
    return settled && std::ranges::any_of(daemons, [](std::size_t count) { return count > 0; });
}

// Traffic is one unit a second for each flow, charged as e_max_worst charges it.
void Observer::weigh_loads() {
    const Index size = simulation_.size();
    std::vector<Index> gateways;
    for (Index index = 0; index < size; ++index) {
        const protocol::Config& config = simulation_.setup().sites[index].config;
        if (config.role.gateway && config.objective.traffic != radio::Objective::Traffic::pairs)
            gateways.push_back(index);
    }
    const auto load = topology::worst_load(topology::Graph(size, links_), gateways);
    std::vector<double> full_power_load;
    if (full_power_loads_stale_) {
        full_power_load = topology::worst_load(topology::Graph(size, full_power_links_), gateways);
    }
    for (Index index = 0; index < size; ++index) {
        read_meter(index);
        meters_[index].load = load[index];
        if (full_power_loads_stale_) meters_[index].full_power_load = full_power_load[index];
    }
    loads_stale_ = full_power_loads_stale_ = false;
    weighed_at_ = simulation_.now();
}

Outcome Observer::outcome() const {
    Outcome result = outcome_;
    const Duration now = result.duration = simulation_.now();
    const Duration open_split = now - split_since_.value_or(now);
    result.time_split += open_split;
    result.longest_split = std::max(result.longest_split, open_split);
    for (Index index = 0; index < meters_.size(); ++index) {
        const Meter& meter = meters_[index];
        const double gamma = simulation_.setup().sites[index].config.objective.device_gamma();
        result.device = {std::max(result.device.plan, meter.energy + gamma * meter.sent.plan),
                         std::max(result.device.full_power,
                                  meter.full_power_energy + gamma * meter.sent.full_power)};
        if (meters_[index].energy > result.energy) result.hottest = index;
        result.energy = std::max(result.energy, meters_[index].energy);
        result.full_power_energy =
            std::max(result.full_power_energy, meters_[index].full_power_energy);
    }
    if (!steady_from_ || now == *steady_from_) return result;
    const double time = seconds(now - *steady_from_);
    auto& steady = result.steady.emplace(Outcome::Steady{});
    for (const Meter& meter : meters_) {
        const double rate = static_cast<double>(meter.steady_bytes) / time;
        steady.mean_bytes_per_second += rate / static_cast<double>(meters_.size());
        steady.most_bytes_per_second = std::max(steady.most_bytes_per_second, rate);
        steady.most_discovery_share =
            std::max(steady.most_discovery_share, seconds(meter.steady_discovery) / time);
    }
    steady.air_bytes_per_second =
        static_cast<double>(simulation_.link_layer().usage().bytes - air_bytes_before_) / time;
    return result;
}

}  // namespace mlstc::sim
