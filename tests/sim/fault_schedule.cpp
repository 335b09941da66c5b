#include "sim/fault_schedule.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mlstc::test {
namespace {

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

    /// Something that comes and goes, or lasts: the faults that a cluster must be calm about.
    void nagging_fault(double time) {
        const Index index = random_.below(schedule_.places.size());
        const std::string name = fmt::format("n{}", index + 1);
        const Point& p = schedule_.places[index];
        const auto flap = [&](const std::string& on, const std::string& off) {
            const double down = random_.between(3, 40);
            const double up = random_.between(10, 60);
            for (auto count = 2 + random_.below(5); count > 0; --count, time += down + up) {
                at(time, "{}", on);
                at(time + down, "{}", off);
            }
        };
        switch (random_.below(6)) {
            case 0:
                return flap("crash " + name, "start " + name);
            case 1:
                return flap("mute " + name, "unmute " + name);
            case 2:
                return flap(fmt::format("wall door {0:.1f},{1:.1f} {0:.1f},{2:.1f} {3}", p[0] + 7.3,
                                        p[1] - 300, p[1] + 300, 8 + random_.below(30)),
                            "remove-wall door");
            case 3:
                at(time, "kill {}", name);
                if (random_.chance(0.7)) at(time + random_.between(10, 400), "start {}", name);
                return;
            case 4: {
                const std::string slow = random_.chance(0.3) ? "all" : name;
                at(time, "cpu {} {}ms", slow, 2 + random_.below(slow == name ? 150 : 20));
                return at(time + random_.between(10, 200), "cpu {} 0.1ms", slow);
            }
            default:
                at(time, "busy {}%", 50 + random_.below(45));
                return at(time + random_.between(10, 200), "busy 0");
        }
    }

    /// A flow is no fault, so it does not put off the time by which the cluster must have
    /// recovered.
    void flow(int name, double time) {
        const std::string from = random_.chance(0.5) ? "all" : node();
        std::string to = random_.chance(0.5) ? "all" : node();
        if (to == from) to = "all";
        const double mbps = 0.3 * std::pow(100, random_.unit());
        const double end = time + random_.between(5, random_.chance(0.5) ? 60 : 600);
        schedule_.scenario +=
            fmt::format("at {0:.2f}s flow f{1} {2} {3} {4:.2f}\nat {5:.2f}s end-flow f{1}\n", time,
                        name, from, to, mbps, end);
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
    if (!only_datagrams_fail && random.chance(0.5)) writer.nagging_fault(random.between(10, time));
    if (random.chance(0.6)) return;
    for (auto flows = 1 + static_cast<int>(random.below(3)); flows > 0; --flows)
        writer.flow(flows, random.between(2, time));
    if (random.chance(0.3)) scenario += "counters bytes\n";
    if (random.chance(0.5)) scenario += "algorithm romst-air\n";
}

}  // namespace mlstc::test
