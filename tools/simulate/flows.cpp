#include "tools/simulate/flows.hpp"

#include <cmath>

namespace mlstc::sim {
namespace {

using namespace std::chrono_literals;
using radio::Eighths;
using topology::no_node;

/// Many nodes change their power at about the same time, and the routes are found once for all.
constexpr Duration solving_interval = 200ms;
/// A sender waits for a signal this far under the weakest link's.
constexpr Eighths sensed_under = 4 * radio::one_db;
/// What backoff leaves of the channel.
constexpr double efficiency = 0.88;
/// However busy another network is, a sender wins this share of the time.
constexpr double least_room = 0.02;

}  // namespace

Flows::Flows(const Air& air, const LinkLayer& link_layer, const protocol::Config& config)
    : air_(air),
      link_layer_(link_layer),
      model_(config.air, config.model.sensitivity_dbm),
      packet_bits_(8.0 * config.air.packet_bytes),
      sending_(air.size()),
      sensed_(air.size()),
      busy_seconds_(air.size()) {}

void Flows::start(const std::string& name, Index from, Index to, double mbps) {
    flows_.insert_or_assign(name, Flow{from, to, mbps});
    solve();
}

void Flows::end(const std::string& name) {
    flows_.erase(name);
    solve();
}

Eighths Flows::signal(Index from, Index to) const {
    return radio::to_eighths(link_layer_.powers()[from]->value -
                             std::min(air_.loss(from, to), 1000.0));
}

bool Flows::senses(Index listener, Index sender) const {
    return listener == sender || signal(sender, listener) >= model_.weakest_link() - sensed_under;
}

/// Dijkstra's search, over the links that work both ways.
std::vector<Index> Flows::next_hops(Index destination) const {
    const auto& powers = link_layer_.powers();
    std::vector<Index> next(air_.size(), no_node);
    std::vector<double> costs(air_.size(), topology::unreachable);
    std::set<std::pair<double, Index>> open{{costs[destination] = 0, destination}};
    while (!open.empty()) {
        const auto [cost, u] = open.extract(open.begin()).value();
        for (const auto& [loss, v] : air_.audience(u, *powers[u])) {
            if (costs[v] <= cost || !powers[v] || !air_.reaches(v, u, *powers[v]) ||
                !link_layer_.linked(u, v))
                continue;
            const auto step = model_.route_cost(std::min(signal(u, v), signal(v, u)));
            if (step == radio::LinkModel::no_link || cost + step >= costs[v]) continue;
            open.erase({costs[v], v});
            open.emplace(costs[v] = cost + step, v);
            next[v] = u;
        }
    }
    return next;
}

std::map<Index, Flows::Tree> Flows::route() const {
    const auto ends = [&](Index which) {
        std::vector<Index> nodes;
        for (Index u = 0; u < air_.size(); ++u) {
            if ((which == everyone || which == u) && link_layer_.powers()[u]) nodes.push_back(u);
        }
        return nodes;
    };
    std::map<Index, Tree> trees;
    for (const auto& [name, flow] : flows_) {
        const auto sources = ends(flow.from);
        const auto sinks = ends(flow.to);
        std::size_t pairs = 0;
        for (const Index to : sinks) pairs += sources.size() - std::ranges::count(sources, to);
        for (const Index to : sinks) {
            Tree& tree = trees[to];
            if (tree.next.empty()) tree = {std::vector<double>(air_.size()), next_hops(to)};
            for (const Index from : sources) {
                if (from != to) tree.mbps[from] += flow.mbps / static_cast<double>(pairs);
            }
        }
    }
    return trees;
}

void Flows::load(const std::map<Index, Tree>& trees) {
    for (auto& [ends, link] : links_) link.mbps = 0;
    rates_ = {};
    std::vector<Link*> path;
    for (const auto& [sink, tree] : trees) {
        for (Index source = 0; source < air_.size(); ++source) {
            rates_.offered += tree.mbps[source];
            if (tree.mbps[source] == 0 || tree.next[source] == no_node) continue;
            path.clear();
            for (Index u = source; u != sink; u = tree.next[u])
                path.push_back(&links_[{u, tree.next[u]}]);
            const double mbps =
                tree.mbps[source] * std::ranges::min(path, {}, &Link::carried_share)->carried_share;
            for (Link* link : path) link->mbps += mbps;
            rates_.delivered += mbps;
        }
    }
    std::ranges::fill(sending_, 0);
    for (auto& [ends, link] : links_) {
        if (link.mbps == 0) continue;
        const auto [from, to] = ends;
        const radio::PacketTimes& times = model_.times(signal(from, to), signal(to, from));
        link.airtime_per_mbps = times.channel_ns / packet_bits_ / 1000;
        link.frame_time_per_mbps = times.data_ns / packet_bits_ / 1000;
        link.rate_mbps = model_.mbps(signal(from, to));
        if (!air_.cabled(from, to)) sending_[from] += link.mbps * link.airtime_per_mbps;
    }
}

void Flows::solve() {
    stale_ = false;
    solved_at_ = now_;
    const auto trees = route();
    const auto airtime_around = [&](Index a, Index b) {
        double sum = 0;
        for (Index u = 0; u < air_.size(); ++u) {
            if (sending_[u] > 0 && (senses(a, u) || senses(b, u))) sum += sending_[u];
        }
        return sum;
    };
    for (auto& [ends, link] : links_) link.carried_share = 1;
    load(trees);
    const double room = efficiency * std::max(1 - foreign_share_, least_room);
    for (auto& [ends, link] : links_) {
        if (link.mbps > 0 && !air_.cabled(ends.first, ends.second))
            link.carried_share = std::min(room / airtime_around(ends.first, ends.second), 1.0);
    }
    load(trees);
    for (Index u = 0; u < air_.size(); ++u) sensed_[u] = std::min(airtime_around(u, u), 1.0);
}

void Flows::run_until(Duration time) {
    const double seconds = std::chrono::duration<double>(time - std::exchange(now_, time)).count();
    totals_ = {totals_.offered + rates_.offered * seconds,
               totals_.delivered + rates_.delivered * seconds, totals_.seconds + seconds};
    for (auto& [ends, link] : links_) {
        link.megabits += link.mbps * seconds;
        link.frame_seconds += link.mbps * link.frame_time_per_mbps * seconds;
    }
    for (Index u = 0; u < air_.size(); ++u)
        busy_seconds_[u] += std::min(sensed_[u] + foreign_share_, 1.0) * seconds;
    if (stale_ && !flows_.empty() && now_ >= solved_at_ + solving_interval) solve();
}

protocol::RadioCounters Flows::counters(Index node, Scenario::Counters which) const {
    const bool all = which == Scenario::Counters::all;
    const auto count = [](double value) { return static_cast<std::uint64_t>(value); };
    const auto direction = [&](Index from, Index to) -> protocol::RadioCounters::Direction {
        const auto found = links_.find({from, to});
        if (found == links_.end()) return {};
        const Link& link = found->second;
        return {count(link.megabits * 1e6 / 8), count(link.megabits * 1e6 / packet_bits_), 0,
                all ? count(link.frame_seconds * 1e6) : 0, all ? link.rate_mbps : 0};
    };
    protocol::RadioCounters result;
    const auto& powers = link_layer_.powers();
    for (Index other = 0; other < air_.size(); ++other) {
        if (other == node || !powers[other] || !air_.reaches(other, node, *powers[other]) ||
            air_.cabled(node, other))
            continue;
        result.links.push_back({other + 1, direction(node, other), direction(other, node),
                                signal(other, node) / radio::one_db});
    }
    if (all) {
        result.channel_ms = now_.count();
        result.busy_ms = count(busy_seconds_[node] * 1000);
    }
    return result;
}

}  // namespace mlstc::sim
