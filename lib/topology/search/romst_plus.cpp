// Nothing here calls the maths library, whose last digits differ from one system to the next.
#include "topology/search/romst_plus.hpp"

#include <algorithm>
#include <numeric>

#include "topology/load/load.hpp"
#include "topology/search/moves.hpp"

namespace mlstc::topology {
namespace {

/// The share of the work that is kept for lowering the nodes that are not the hottest.
constexpr double lowering_share = 0.12;
/// How much worse a step may usually be, at the start and at the end, for up to 25 nodes.
constexpr double first_temperature = 0.02;
constexpr double last_temperature = 0.001;
/// A move that takes one of its own nodes this far past the peak is not worth evaluating.
constexpr double max_overshoot = 1.1;
/// Up to this size the work is enough to share among several starts.
constexpr Index max_nodes_for_restarts = 200;
/// A tree has no way round its middle, and changing it is slow. So most searches start with each
/// node raised to reach this many neighbours.
constexpr Index nearest_reached = 5;

/// The norm grows from the 4th power to the 32nd. With a high one from the start, the search
/// sees only the hottest few, and the rest drift up to their energy and stick there.
int squarings_at(double progress) {
    return std::min(5, static_cast<int>(2.7 + 3.3 * progress));
}

class Annealer {
public:
    Annealer(SearchState state, const Search& search)
        : state_(std::move(state)),
          search_(search),
          random_(search.seed),
          best_(state_.steps()),
          best_score_(state_.peak() * state_.change_penalty()) {}

    /// The starts race through the schedule, and the worse half drops out at each stage.
    Steps run(std::vector<Steps> starts, double first_progress) {
        const double total = search_.work * (1 - lowering_share);
        const auto stages = static_cast<int>(std::bit_width(starts.size()));
        const double scale = best_score_;
        const auto progress = [&](int stage) {
            return first_progress + (1 - first_progress) * stage / stages;
        };
        for (int stage = 0; stage < stages && scale > 0; ++stage) {
            std::vector<std::pair<double, Steps>> results;
            for (Steps& start : starts) {
                if (!within(total)) break;
                const double left = total * (stage + 1) / stages - state_.work();
                const double share = left / static_cast<double>(starts.size() - results.size());
                state_.restart(std::move(start));
                anneal(state_.work() + share, progress(stage), progress(stage + 1));
                results.emplace_back(state_.norm(scale, 4), state_.steps());
            }
            std::ranges::sort(results);
            starts.resize(results.size() / 2);
            for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = results[i].second;
        }
        state_.restart(best_);
        lower_all();
        return state_.steps();
    }

private:
    /// Whether the work done is short of this, and the search may go on.
    bool within(double work) {
        if (search_.must_stop && !stopped_ && state_.work() >= next_stop_check_) {
            next_stop_check_ = state_.work() + 1e6;
            stopped_ = search_.must_stop();
        }
        return !stopped_ && state_.work() < work;
    }

    /// The factor by which the norm may grow in one step. Its logarithm is about exponential.
    double tolerance(double progress, int squarings) {
        const double temperature =
            (first_temperature + (last_temperature - first_temperature) * progress) *
            std::min(1.0, 25.0 / state_.table().size());
        const int rarity = std::countl_zero(random_.next());
        double factor = 1 + temperature * (rarity + random_.unit());
        for (int i = 0; i < squarings; ++i) factor *= factor;
        return factor;
    }

    double note_peak() {
        const double peak = state_.peak();
        if (const double score = peak * state_.change_penalty(); score < best_score_) {
            best_score_ = score;
            best_ = state_.steps();
        }
        return peak;
    }

    void anneal(double until, double first_progress, double last_progress) {
        const double from = state_.work();
        double peak = note_peak();
        double scale = peak;
        double norm = 0;
        int squarings = 0;
        while (within(until) && peak > 0) {
            const double progress = first_progress + (last_progress - first_progress) *
                                                         (state_.work() - from) / (until - from);
            if (squarings != squarings_at(progress) || peak < scale / 2) {
                squarings = squarings_at(progress);
                scale = peak;
                norm = state_.norm(scale, squarings);
            }
            moves_.propose();
            const bool possible = state_.evaluate(peak * max_overshoot) &&
                                  !state_.assignment().earlier_steps().empty();
            const double after = possible ? state_.norm(scale, squarings) : unreachable;
            if (!possible || after > norm * tolerance(progress, squarings)) {
                state_.undo();
                continue;
            }
            state_.keep();
            norm = after;
            peak = note_peak();
        }
    }

    /// Lowers the node to the next step at which the peak is no higher, if there is one.
    bool lower(Index u, int tries) {
        const double peak = state_.peak();
        Assignment& assignment = state_.assignment();
        for (Step step = assignment.least_step(u); step > 0 && tries > 0; --tries) {
            assignment.set(u, static_cast<Step>(step - 1));
            step = assignment.least_step(u);
            assignment.set(u, step);
            state_.tighten_ends();
            const bool connected = state_.evaluate(unreachable);
            if (connected && state_.peak() <= peak) {
                state_.keep();
                return true;
            }
            state_.undo();
            if (!connected || !within(search_.work)) break;
        }
        return false;
    }

    /// Lowers each node by one step in turn, the highest first. It tries longer jumps only when no
    /// single step is left.
    void lower_all() {
        std::vector<Index> turns(state_.table().size());
        std::iota(turns.begin(), turns.end(), 0);
        for (int tries = 1; tries > 0;) {
            std::ranges::sort(turns, std::greater(), [&](Index u) {
                return std::pair(state_.table().levels(u)[state_.steps()[u]], u);
            });
            bool lowered = false;
            for (const Index u : turns) {
                if (!within(search_.work)) return;
                lowered = (!state_.unchanged(u) && lower(u, tries)) || lowered;
            }
            tries = lowered ? 1 : tries == 1 ? no_step : 0;
        }
    }

    SearchState state_;
    const Search& search_;
    Random random_;
    Moves moves_{state_, random_};
    Steps best_;
    double best_score_;
    double next_stop_check_ = 0;
    bool stopped_ = false;
};

/// Raises each node to reach its few nearest.
Steps raise_to_nearest(const LevelTable& table, Steps steps) {
    for (Index u = 0; u < table.size(); ++u) {
        Steps needs(table.needs(Grade::working, u), table.needs(Grade::working, u) + table.size());
        const auto last = needs.begin() + std::min(nearest_reached, table.size() - 1);
        std::ranges::nth_element(needs, last);
        steps[u] = std::max(steps[u], std::min(*last, table.top(u)));
    }
    return steps;
}

}  // namespace

double default_work(Index nodes) {
    const double n = nodes;
    return std::min({2e4 * n * n * n, 2e5 * n * n, 7e8 + 3e6 * std::clamp(n - 100, 0.0, 900.0)});
}

Levels romst_plus(const Network& network, const Levels& start, const Search& search) {
    const LevelTable table(network, search.in_force);
    ConnectivityCheck connectivity(table, search.redundancy);
    const auto worst = [&](const Steps& steps) {
        const Assignment assignment(table, steps);
        return max_energy(network, table.levels_at(steps),
                          worst_load(network, assignment.graph(Grade::working)));
    };
    const Steps sparse = make_connected(table, connectivity, table.steps_at(start));
    const double sparse_worst = worst(sparse);
    const double dense_worst = worst(table.tops());
    const Steps plain = dense_worst < sparse_worst ? table.tops() : sparse;
    const double plain_worst = std::min(sparse_worst, dense_worst);
    if (table.tops() == Steps(table.size())) return table.levels_at(plain);  // There is no choice.

    if (!search.in_force.empty()) {
        Steps in_force = table.steps_at(search.in_force);
        const Steps repaired = make_connected(table, connectivity, in_force);
        for (Index u = 0; u < table.size(); ++u) {
            if (search.in_force[u] <= 0) in_force[u] = no_step;
        }
        Search brief = search;
        brief.work /= 3;
        const Steps warm = Annealer({network, table, connectivity, repaired, in_force}, brief)
                               .run({repaired}, 0.5);
        if (worst(warm) <= plain_worst) return table.levels_at(warm);
    }
    const Steps close = raise_to_nearest(table, sparse);
    std::vector<Steps> starts{close, close, close, plain};
    if (table.size() > max_nodes_for_restarts) {
        starts = {network.gamma() > 0 && dense_worst < worst(close) ? table.tops() : close};
    }
    return table.levels_at(
        Annealer({network, table, connectivity, plain, {}}, search).run(std::move(starts), 0));
}

}  // namespace mlstc::topology
