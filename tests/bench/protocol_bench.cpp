// usage: protocol_bench [discovery | crowd | scale | traffic | flapping | day | shadowing |
// drivers]... The protocol's figures in docs/benchmarks.md. All times are virtual.
#include <fmt/core.h>

#include "sim/trials.hpp"
#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

constexpr std::array kind_names{"one-hop", "one-hop, peering", "flooded", "flooded, peering"};

void summarise(const std::string& label, unsigned seeds,
               const std::function<Duration(std::uint64_t)>& trial) {
    std::vector<std::pair<Duration, unsigned>> times;
    for (unsigned seed = 0; seed < seeds; ++seed) times.emplace_back(trial(seed), seed);
    std::ranges::sort(times);
    const auto text = [](Duration time) {
        return time == Duration::max() ? "not in time" : fmt::format("{:6.1f} s", seconds(time));
    };
    fmt::print("{:44} median {}, worst {} (seed {} of {})\n", label, text(times[seeds / 2].first),
               text(times.back().first), times.back().second, seeds);
    std::fflush(stdout);
}

void discovery() {
    for (const auto& [name, trial] : {std::pair{"newcomer", &newcomer_time},
                                      {"reunion", &reunion_time},
                                      {"first meeting", first_meeting_time}}) {
        for (std::size_t kind = 0; kind < link_kinds.size(); ++kind) {
            summarise(fmt::format("{}, 20% loss, {}", name, kind_names.at(kind)), 200,
                      [&, run = trial](auto seed) {
                          return run(std::string("loss 20%\n") + link_kinds.at(kind), seed);
                      });
        }
    }
}

void crowd() {
    for (const auto& [nodes, seeds] : {std::pair{48U, 20U}, {250U, 3U}}) {
        for (const auto& [name, settings] :
             {std::pair{"one-hop", ""},
              {"one-hop, measured", "peering on\nnoise 2"},
              {"flooded", "link flooded"},
              {"flooded, measured", "link flooded\npeering on\nnoise 2"}}) {
            sim::Outcome worst;
            double most_bytes = 0;
            summarise(fmt::format("cold start, {} nodes, {}", nodes, name), seeds,
                      [&, count = nodes, lines = settings](auto seed) {
                          Random random(seed);
                          const bool stored = count == 48 && seed % 2 == 0;
                          World world(stored ? fixture_places("wifi/cold-start-48")
                                             : scattered(random, count),
                                      lines, seed, by_default_algorithm);
                          const auto time = world.observer.settle(20min);
                          world.run(5min);
                          const sim::Outcome outcome = world.observer.outcome();
                          worst.peak_share = std::max(worst.peak_share, outcome.peak_share);
                          worst.peak_total_share =
                              std::max(worst.peak_total_share, outcome.peak_total_share);
                          worst.plans = std::max(worst.plans, outcome.plans);
                          if (time)
                              most_bytes =
                                  std::max(most_bytes, outcome.steady->most_bytes_per_second);
                          return time.value_or(Duration::max());
                      });
            fmt::print(
                "    at most {:.0f}% of the channel at a node, {:.0f}% in all; then {:.1f} B/s and "
                "{} plans\n",
                100 * worst.peak_share, 100 * worst.peak_total_share, most_bytes, worst.plans);
        }
    }
}

void flapping() {
    for (std::size_t index = 0; index < flaps(0).size(); ++index) {
        fmt::print("{:26}", flaps(0)[index].name);
        for (const Duration half_period : {10s, 12s, 14s, 16s, 20s, 45s, 120s, 400s, 900s}) {
            std::uint64_t most = 0;
            for (unsigned seed = 0; seed < 8; ++seed) {
                const std::string settings =
                    std::string(link_kinds.at(seed % 4)) + (seed < 4 ? "" : "noise 2");
                most = std::max(most,
                                plans_in_an_hour(flaps(seed)[index], settings, half_period, seed));
            }
            fmt::print(" {} s: {:2}", seconds(half_period), most);
        }
        fmt::print(" plans\n");
        std::fflush(stdout);
    }
}

void scale() {
    const auto cold = [](const char* name, const char* settings, Shape shape, Index nodes,
                         unsigned seeds) {
        summarise(fmt::format("cold start, {} {}", nodes, name), seeds, [=](auto seed) {
            return still_network(settings, shape, nodes, 0s, seed)
                .first_settled.value_or(Duration::max());
        });
    };
    for (const Index nodes : {250, 1000}) {
        const unsigned seeds = nodes == 250 ? 5 : 1;
        cold("even", "", Shape::even, nodes, seeds);
        cold("even, 20% loss, peering", "loss 20%\npeering on", Shape::even, nodes, seeds);
        cold("sparse, 10% loss", "loss 10%", Shape::sparse, nodes, seeds);
    }
    cold("dense", "", Shape::dense, 250, 3);
    cold("even, flooded", link_kinds[3], Shape::even, 250, 3);
}

void traffic() {
    for (const std::size_t kind : {1, 3}) {
        for (const Index nodes : {12, 48, 120, 250}) {
            const auto steady =
                *still_network(link_kinds.at(kind), Shape::even, nodes, 30min, 1).steady;
            fmt::print(
                "{:4} nodes, {}: {:.1f} B/s a node (most {:.1f}); on the air {:.0f} B/s a node; "
                "discovery {:.2f}%\n",
                nodes, kind_names.at(kind), steady.mean_bytes_per_second,
                steady.most_bytes_per_second, steady.air_bytes_per_second / nodes,
                100 * steady.most_discovery_share);
        }
        summarise(fmt::format("new leader, 48 nodes, {}", kind_names.at(kind)), 20,
                  [&](auto seed) { return succession_time(link_kinds.at(kind), 48, seed); });
    }
}

void shadowing() {
    std::map<std::uint64_t, int> replans;
    int connected = 0;
    Duration most_split{};
    for (unsigned seed = 0; seed < 1000; ++seed) {
        const Shadowed hour = shadowed_hour(seed);
        if (!hour.connected || hour.replans > 1) {
            fmt::print("seed {}: {}, {} replans\n", seed,
                       hour.connected ? "connected" : "NOT connected", hour.replans);
            std::fflush(stdout);
        }
        connected += hour.connected ? 1 : 0;
        ++replans[hour.replans];
        most_split = std::max(most_split, hour.time_split);
    }
    fmt::print("{} of 1000 end connected; split for {} s at most\n", connected,
               seconds(most_split));
    for (const auto& [count, seeds] : replans)
        fmt::print("{} replans in the hour: {} seeds\n", count, seeds);
}

void drivers() {
    for (const bool obedient : {true, false}) {
        int blamed = 0;
        for (unsigned seed = 0; seed < 1000; ++seed)
            blamed += int{driver_trial(seed, obedient).blamed};
        fmt::print("{} of 1000 {} radios are said to ignore requests\n", blamed,
                   obedient ? "obedient" : "disobedient");
    }
}

void day() {
    for (const auto& [kind, nodes] : {std::pair{0, 250}, {1, 48}, {3, 48}}) {
        const auto outcome = still_network(std::string("loss 10%\n") + link_kinds.at(kind),
                                           Shape::even, nodes, 24h, 1);
        fmt::print(
            "24 h at 10% loss, {} nodes, {}: {} plans, {} leaders, {} fallbacks; {:.1f} B/s a "
            "node; discovery {:.2f}%\n",
            nodes, kind_names.at(kind), outcome.plans, outcome.leader_changes, outcome.fallbacks,
            outcome.steady->mean_bytes_per_second, 100 * outcome.steady->most_discovery_share);
    }
}

}  // namespace
}  // namespace mlstc::test

int main(int argc, char** argv) {
    using namespace mlstc::test;
    const std::set<std::string> wanted(argv + 1, argv + argc);
    for (const auto& [name, run] : {std::pair{"discovery", &discovery},
                                    {"crowd", crowd},
                                    {"scale", scale},
                                    {"traffic", traffic},
                                    {"flapping", flapping},
                                    {"day", day},
                                    {"shadowing", shadowing},
                                    {"drivers", drivers}}) {
        if (wanted.empty() || wanted.contains(name)) run();
    }
}
