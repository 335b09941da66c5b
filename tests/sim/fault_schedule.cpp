#include "sim/fault_schedule.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::test {
namespace {

constexpr Duration cut_limit = 30s;
constexpr Duration reunion_limit = 45s;
constexpr Duration first_meeting_limit = 10min;

class Writer {
public:
    Writer(FaultSchedule& schedule, Random& random) : schedule_(schedule), random_(random) {}

    template <typename... Args>
    void at(double time, fmt::format_string<Args...> format, Args&&... args) {
        schedule_.scenario += fmt::format("at {:.2f}s ", time) +
                              fmt::format(format, std::forward<Args>(args)...) + "\n";
        last(time);
    }

    /// A rollout, and datagrams lost at any point of it.
    void datagram_fault(double time) {
        constexpr std::array algorithms{"mst", "romst", "omst", "full-power"};
        algorithm_ = (algorithm_ + 1 + random_.below(3)) % algorithms.size();
        at(time, "algorithm {}", algorithms.at(algorithm_));
        const double start = time + random_.between(1.9, 4);
        const double end = start + random_.between(0.2, random_.chance(0.5) ? 6 : 50);
        if (random_.chance(0.5)) {
            at(start, "loss {}%", random_.chance(0.3) ? 100 : 40 + random_.below(55));
            at(end, "loss {}%", random_.below(21));
            return;
        }
        for (auto count = 1 + random_.below(4); count > 0; --count) {
            at(start + random_.unit() / 10, "mute {}", random_.chance(0.3) ? "leader" : node());
        }
        at(end, "unmute all");
    }

    void physical_fault(double time) {
        const Index index = random_.below(schedule_.places.size());
        const std::string name = fmt::format("n{}", index + 1);
        const Point& p = schedule_.places[index];
        const double later = time + random_.between(1, 90);
        switch (random_.below(7)) {
            case 0:
                at(time, "{} leader", random_.chance(0.5) ? "crash" : "restart");
                break;
            case 1:
                at(time, "restart {}", name);
                break;
            case 2:
                at(time, "{} {}", random_.chance(0.7) ? "crash" : "stop", name);
                if (random_.chance(0.7)) at(later, "start {}", name);
                break;
            case 3: {
                const double angle = random_.between(0, 6.28);
                const double dx = std::cos(angle) * random_.between(30, 600);
                const double dy = std::sin(angle) * random_.between(30, 600);
                at(time, "wall w{} {:.1f},{:.1f} {:.1f},{:.1f} {}", index, p[0] + 7.3 - dx,
                   p[1] - dy, p[0] + 7.3 + dx, p[1] + dy, 5 + random_.below(40));
                if (random_.chance(0.6)) at(later, "remove-wall w{}", index);
                break;
            }
            case 4:
                at(time, "one-way {} {}", name, nearest(index));
                if (random_.chance(0.6)) at(later, "two-way {} {}", name, nearest(index));
                break;
            case 5: {
                const double speed = random_.between(1, 8);
                const double dx = random_.between(-20, 20) * speed;
                const double dy = random_.between(-20, 20) * speed;
                at(time, "move {} {:.0f},{:.0f} {:.1f}", name, p[0] + dx, p[1] + dy, speed);
                break;
            }
            default:
                at(time, "algorithm {}", random_.chance(0.5) ? "mst" : "omst");
                at(time + random_.between(2, 3.5), "crash {}",
                   random_.chance(0.5) ? "leader" : name);
        }
    }

private:
    void last(double time) {
        schedule_.faults_end = std::max(schedule_.faults_end, Duration(std::llround(time * 1000)));
    }
    std::string node() { return fmt::format("n{}", 1 + random_.below(schedule_.places.size())); }
    std::string nearest(Index index) const {
        const auto& places = schedule_.places;
        const auto found = std::ranges::min_element(places, {}, [&](const Point& p) {
            return &p == &places[index] ? topology::unreachable
                                        : topology::distance_squared(p, places[index]);
        });
        return fmt::format("n{}", found - places.begin() + 1);
    }

    FaultSchedule& schedule_;
    Random& random_;
    std::size_t algorithm_ = 1;
};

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

}  // namespace

FaultSchedule::FaultSchedule(std::uint64_t schedule_seed)
    : seed(schedule_seed), only_datagrams_fail(seed % 3 == 0) {
    Random random(seed);
    // Evenly over the logarithm of the size, from 5 to 100.
    const auto count = static_cast<Index>(std::lround(5 * std::pow(20, random.unit())));
    places = make_places(static_cast<Shape>(random.below(4)), count, random);
    const bool mixed = random.chance(0.3);
    for (Index i = 0; i < count; ++i) {
        limits.push_back({{mixed ? static_cast<int>(random.below(16)) - 10 : 0},
                          {mixed ? 17 + static_cast<int>(random.below(7)) : 20}});
    }
    scenario =
        fmt::format("link {}\npeering {}\ndrift {}%\nloss {}%\nduplicate {}%\nreorder {}%\n",
                    random.chance(0.3) ? "flooded" : "one-hop", random.chance(0.5) ? "on" : "off",
                    random.below(3), random.below(21), random.below(10), random.below(10));
    if (!only_datagrams_fail && random.chance(0.5)) {
        scenario += fmt::format("shadowing {}\n", 2 + random.below(7));
    }
    Writer writer(*this, random);
    double time = only_datagrams_fail ? 25 : random.between(2, 30);
    for (auto faults = 1 + random.below(5); faults > 0; --faults) {
        if (only_datagrams_fail) writer.datagram_fault(time);
        if (!only_datagrams_fail) writer.physical_fault(time);
        time += random.between(1, 50);
    }
    if (!only_datagrams_fail && random.chance(0.4)) {
        scenario += fmt::format("noise 2\npositions {}\n", random.chance(0.6) ? "on" : "off");
    }
    if (random.chance(0.25)) scenario += "algorithm romst-plus\n";
}

ScheduleResult judge(const FaultSchedule& schedule, const std::string& settings) {
    World world(schedule.places, schedule.scenario + settings, schedule.seed,
                [&](sim::Setup& setup) {
                    for (std::size_t i = 0; i < setup.sites.size(); ++i) {
                        setup.sites[i].config.limits = schedule.limits[i];
                    }
                });
    ScheduleResult result;
    SplitJudge splits(world, result);
    world.simulation.on_step = [&, observe = world.simulation.on_step](const sim::Step& step) {
        observe(step);
        if (world.simulation.now() == step.at || !world.simulation.moving())
            splits.restart_clocks();
    };
    world.observer.run_until(schedule.faults_end);
    while (world.simulation.moving()) world.run(1s);

    // It must settle, and stay so for longer than any time-out that may still be running.
    const Duration calm_from = world.simulation.now();
    const Duration deadline = calm_from + first_meeting_limit + 2min;
    const auto lasting = [&] {
        const auto since = world.observer.outcome().settled_since;
        return since && world.simulation.now() >= std::max(*since, calm_from) + 20s;
    };
    while (!lasting() && world.simulation.now() < deadline) world.run(1s);
    splits.look();

    const sim::Outcome outcome = world.observer.outcome();
    result.settling = std::max(outcome.settled_since.value_or(deadline), calm_from) - calm_from;
    if (!lasting()) result.broken = "the pieces never had one leader and one plan each";
    if (schedule.only_datagrams_fail && outcome.time_split > 0s) {
        result.broken = "lost datagrams alone split the network";
    }
    if (!outcome.within_limits) result.broken = "a power was outside its node's limits";
    return result;
}

}  // namespace mlstc::test
