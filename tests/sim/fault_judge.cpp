#include "sim/fault_judge.hpp"

#include <fmt/core.h>

namespace mlstc::test {
namespace {

constexpr Duration cut_limit = 30s;
constexpr Duration reunion_limit = 45s;
constexpr Duration first_meeting_limit = 10min;
constexpr Duration settling_limit = first_meeting_limit + 2min;
constexpr Duration recovery_limit = 1h;
constexpr double tolerated_excess_db = 2;
/// Noise and lost datagrams alone can move a small cluster's powers by more than that. So a run
/// fails only if it is that far above each of this many runs with no faults.
constexpr int max_references = 10;

/// Times each pair of nodes that full power would join, for as long as they are not joined.
/// Their limit depends on how that came about.
class SplitJudge {
public:
    SplitJudge(World& world, ScheduleResult& result)
        : world_(world), result_(result), size_(world.simulation.size()), pairs_(size_ * size_) {
        world.observer.on_pieces = [this] { look(); };
    }

    /// A new fault restarts the clocks, since it may undo a repair that was under way.
    void restart_clocks() {
        look();
        for (Pair& pair : pairs_) pair.since = world_.simulation.now();
    }

    void look() {
        auto& pieces = world_.observer.pieces();
        auto& possible = world_.observer.full_power_pieces();
        std::vector<Index> labels;
        for (Index u = 0; u < size_; ++u) {
            labels.push_back(world_.simulation.node(u) != nullptr ? pieces.find(u) : size_);
            labels.push_back(possible.find(u));
        }
        if (!world_.observer.split_since() && labels == labels_) return;
        labels_ = labels;
        for (Index u = 0; u < size_; ++u) {
            for (Index v = 0; v < u; ++v) {
                const bool on = labels[2 * u] != size_ && labels[2 * v] != size_;
                update(pairs_[u * size_ + v], !on                              ? State::off
                                              : labels[2 * u] == labels[2 * v] ? State::joined
                                              : labels[2 * u + 1] == labels[2 * v + 1]
                                                  ? State::split
                                                  : State::apart);
            }
        }
        judge_open_splits();
    }

private:
    enum class State { off, joined, split, apart };
    struct Pair {
        State state = State::off;
        Duration since{};
        Duration limit = cut_limit;
        std::optional<Duration> joined_at;
        std::optional<Duration> parted_at;  ///< After long enough together to know each other.
    };

    void update(Pair& pair, State state) {
        const Duration now = world_.simulation.now();
        if (pair.state == State::split && state != State::split) time(pair);
        if (state == pair.state) return;
        if (pair.state == State::joined && now >= *pair.joined_at + 20s) pair.parted_at = now;
        if (state == State::joined) pair.joined_at = now;
        if (state == State::off) pair = {};
        if (state == State::split) {
            const bool met = pair.parted_at && now < *pair.parted_at + 5min;
            pair.limit = pair.state != State::apart ? cut_limit
                         : met                      ? reunion_limit
                                                    : first_meeting_limit;
            pair.since = now;
        }
        pair.state = state;
    }

    void judge_open_splits() {
        for (const Pair& pair : pairs_) {
            if (pair.state == State::split) time(pair);
        }
    }

    void time(const Pair& pair) {
        const Duration length = world_.simulation.now() - pair.since;
        if (pair.limit == cut_limit) result_.longest_cut = std::max(result_.longest_cut, length);
        if (pair.limit == reunion_limit) {
            result_.longest_reunion = std::max(result_.longest_reunion, length);
        }
        if (length > pair.limit && result_.broken.empty()) {
            result_.broken = fmt::format("a split at {} s lasted over {} s", seconds(pair.since),
                                         seconds(pair.limit));
        }
    }

    World& world_;
    ScheduleResult& result_;
    Index size_;
    std::vector<Pair> pairs_;
    std::vector<Index> labels_;
};

void set_limits(const FaultSchedule& schedule, sim::Setup& setup) {
    for (std::size_t i = 0; i < setup.sites.size(); ++i)
        setup.sites[i].config.limits = schedule.limits[i];
}

/// The run with no faults starts as the other has ended: with the same places, walls, dead
/// directions and algorithm, and with the same daemons and radios off.
void start_as_ended(const sim::Simulation& ended, sim::Setup& setup) {
    using Kind = sim::Step::Kind;
    std::vector<sim::Step>& steps = setup.scenario.steps;
    std::erase_if(steps, [](const sim::Step& step) {
        constexpr std::array kept{Kind::wall,      Kind::remove_wall, Kind::one_way,
                                  Kind::two_way,   Kind::algorithm,   Kind::loss,
                                  Kind::duplicate, Kind::reorder};
        return std::ranges::count(kept, step.kind) == 0;
    });
    for (sim::Step& step : steps) step.at = {};
    for (Index u = 0; u < ended.size(); ++u) {
        setup.sites[u].place = ended.air().place(u);
        if (ended.node(u) == nullptr)
            steps.push_back({{}, ended.steady_powers()[u] ? Kind::kill : Kind::crash, u});
    }
}

/// Of each node, in dBm, and 0 for one with no daemon.
std::vector<int> powers_of(const World& world) {
    std::vector<int> powers(world.simulation.size());
    for (Index u = 0; u < powers.size(); ++u) {
        if (world.simulation.node(u) != nullptr)
            powers[u] = world.simulation.steady_powers()[u]->value;
    }
    return powers;
}

double mean_excess_db(const World& world, const std::vector<int>& reference) {
    const std::vector<int> powers = powers_of(world);
    double sum = 0;
    int daemons = 0;
    for (Index u = 0; u < powers.size(); ++u) {
        sum += powers[u] - reference[u];
        daemons += world.simulation.node(u) != nullptr ? 1 : 0;
    }
    return sum / std::max(daemons, 1);
}

/// The first few nodes that are well above the reference, and why.
std::string describe_excess(const World& world, const std::vector<int>& reference) {
    const std::vector<int> powers = powers_of(world);
    std::string text;
    for (Index u = 0, named = 0; u < powers.size() && named < 4; ++u) {
        if (powers[u] <= reference[u] + tolerated_excess_db) continue;
        text += fmt::format("; n{} {} dBm, not {}, for {}", u + 1, powers[u], reference[u],
                            world.status(u).needs.at(0).cause);
        ++named;
    }
    return text;
}

/// Whether some node is still held up by something that a timer is to end or review.
bool has_timed_need(const World& world) {
    for (Index u = 0; u < world.simulation.size(); ++u) {
        if (world.simulation.node(u) == nullptr) continue;
        const auto needs = world.status(u).needs;
        if (std::ranges::any_of(needs, [](const protocol::Need& need) {
                return need.cause == "flapping" || (need.cause == "floor" && !need.published);
            }))
            return true;
    }
    return false;
}

/// Whether some node is at full power by design, because links have cost too many plans.
bool waits_for_plan(const World& world) {
    for (Index u = 0; u < world.simulation.size(); ++u) {
        if (world.simulation.node(u) != nullptr &&
            std::ranges::count(world.status(u).needs, "unsteady_links", &protocol::Need::cause) > 0)
            return true;
    }
    return false;
}

/// The powers without faults, once any floors have come down as far as they will.
std::vector<int> reference_powers(const FaultSchedule& schedule, const World& faulty, int attempt) {
    World world(schedule.places, schedule.scenario, schedule.seed, [&](sim::Setup& setup) {
        set_limits(schedule, setup);
        start_as_ended(faulty.simulation, setup);
        setup.noise_seed = attempt;
    });
    world.observer.settle(first_meeting_limit);
    do {
        world.run(10s);
    } while ((has_timed_need(world) || !world.observer.settled()) &&
             world.simulation.now() < recovery_limit);
    return powers_of(world);
}

}  // namespace

ScheduleResult judge(const FaultSchedule& schedule, const std::string& settings, bool whole_hour) {
    World world(schedule.places, schedule.scenario + settings, schedule.seed,
                [&](sim::Setup& setup) { set_limits(schedule, setup); });
    ScheduleResult result;
    SplitJudge splits(world, result);
    world.simulation.on_step = [&, observe = world.simulation.on_step](const sim::Step& step) {
        observe(step);
        if (step.kind == sim::Step::Kind::flow || step.kind == sim::Step::Kind::end_flow) return;
        if (world.simulation.now() == step.at || !world.simulation.moving())
            splits.restart_clocks();
    };
    world.observer.run_until(schedule.faults_end);
    while (world.simulation.moving()) world.run(1s);

    // It must settle, and stay so for longer than any time-out that may still be running.
    const Duration calm_from = world.simulation.now();
    Duration deadline = calm_from + settling_limit;
    const auto lasting = [&] {
        const auto since = world.observer.outcome().settled_since;
        return since && world.simulation.now() >= std::max(*since, calm_from) + 20s;
    };
    while (!lasting() && world.simulation.now() < deadline) {
        world.run(1s);
        if (waits_for_plan(world))
            deadline =
                std::min(world.simulation.now() + settling_limit, calm_from + recovery_limit);
    }
    result.settling =
        std::max(world.observer.outcome().settled_since.value_or(deadline), calm_from) - calm_from;
    if (!lasting()) result.broken = "the pieces never had one leader and one plan each";

    std::vector<int> reference = reference_powers(schedule, world, 0);
    const auto recovered = [&] {
        result.excess_db = mean_excess_db(world, reference);
        return result.excess_db <= tolerated_excess_db;
    };
    while (world.simulation.now() < calm_from + recovery_limit && result.broken.empty()) {
        const bool done = recovered() && lasting() && !has_timed_need(world);
        if (done && !whole_hour) break;
        world.run(10s);
        if (!done) result.recovery = world.simulation.now() - calm_from;
    }
    splits.look();

    while (result.broken.empty() && !recovered() && result.references < max_references)
        reference = reference_powers(schedule, world, result.references++);
    const sim::Outcome outcome = world.observer.outcome();
    if (result.broken.empty() && !recovered()) {
        result.broken = fmt::format(
            "an hour after the last fault, the mean power is {:.1f} dB over that of a run with no "
            "faults{}",
            result.excess_db, describe_excess(world, reference));
    }
    if (schedule.only_datagrams_fail && outcome.time_split > 0s) {
        result.broken = "lost datagrams alone split the network";
    }
    if (!outcome.within_limits) result.broken = "a power was outside its node's limits";
    return result;
}

}  // namespace mlstc::test
