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
constexpr double first_heat = 0.02;
constexpr double last_heat = 0.001;
/// A move that takes one of its own nodes this far past the peak is not worth evaluating.
constexpr double hopeless = 1.1;
/// Up to this size the work is enough to share among several starts.
constexpr Index max_nodes_for_rivals = 200;
/// A tree has no way round its middle, and changing it is slow, so most starts are knit closer.
constexpr Index knit_neighbours = 5;

/// The norm grows from the 4th power to the 32nd. With a high one from the start, the search
/// sees only the hottest few, and the rest drift up to their energy and stick there.
int squarings_at(double progress) {
    return std::min(5, static_cast<int>(2.7 + 3.3 * progress));
}

class Annealer {
public:
    Annealer(Trial trial, const Search& search)
        : trial_(std::move(trial)),
          search_(search),
          random_(search.seed),
          best_(trial_.steps()),
          best_score_(trial_.peak() * trial_.surcharge()) {}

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
                const double left = total * (stage + 1) / stages - trial_.work();
                const double share = left / static_cast<double>(starts.size() - results.size());
                trial_.restart(std::move(start));
                anneal(trial_.work() + share, progress(stage), progress(stage + 1));
                results.emplace_back(trial_.norm(scale, 4), trial_.steps());
            }
            std::ranges::sort(results);
            starts.resize(results.size() / 2);
            for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = results[i].second;
        }
        trial_.restart(best_);
        lower_all();
        return trial_.steps();
    }

private:
    /// Whether the work done is short of this, and the search may go on.
    bool within(double work) {
        if (search_.must_stop && !stopped_ && trial_.work() >= next_question_) {
            next_question_ = trial_.work() + 1e6;
            stopped_ = search_.must_stop();
        }
        return !stopped_ && trial_.work() < work;
    }

    /// The factor by which the norm may grow in one step. Its logarithm is about exponential.
    double tolerance(double progress, int squarings) {
        const double heat = (first_heat + (last_heat - first_heat) * progress) *
                            std::min(1.0, 25.0 / trial_.ladder().size());
        const int rarity = std::countl_zero(random_.next());
        double factor = 1 + heat * (rarity + random_.unit());
        for (int i = 0; i < squarings; ++i) factor *= factor;
        return factor;
    }

    double note_peak() {
        const double peak = trial_.peak();
        if (const double score = peak * trial_.surcharge(); score < best_score_) {
            best_score_ = score;
            best_ = trial_.steps();
        }
        return peak;
    }

    void anneal(double until, double first_progress, double last_progress) {
        const double from = trial_.work();
        double peak = note_peak();
        double scale = peak;
        double norm = 0;
        int squarings = 0;
        while (within(until) && peak > 0) {
            const double progress = first_progress + (last_progress - first_progress) *
                                                         (trial_.work() - from) / (until - from);
            if (squarings != squarings_at(progress) || peak < scale / 2) {
                squarings = squarings_at(progress);
                scale = peak;
                norm = trial_.norm(scale, squarings);
            }
            moves_.propose();
            const bool possible =
                trial_.evaluate(peak * hopeless) && !trial_.setting().earlier_steps().empty();
            const double after = possible ? trial_.norm(scale, squarings) : unreachable;
            if (!possible || after > norm * tolerance(progress, squarings)) {
                trial_.undo();
                continue;
            }
            trial_.keep();
            norm = after;
            peak = note_peak();
        }
    }

    /// Lowers the node to the next step at which the peak is no higher, if there is one.
    bool lower(Index u, int tries) {
        const double peak = trial_.peak();
        Setting& setting = trial_.setting();
        for (Step step = setting.least_step(u); step > 0 && tries > 0; --tries) {
            setting.set(u, static_cast<Step>(step - 1));
            step = setting.least_step(u);
            setting.set(u, step);
            trial_.tighten_ends();
            const bool sturdy = trial_.evaluate(unreachable);
            if (sturdy && trial_.peak() <= peak) {
                trial_.keep();
                return true;
            }
            trial_.undo();
            if (!sturdy || !within(search_.work)) break;
        }
        return false;
    }

    /// One step each in turn, the loudest first; longer jumps only when single steps are spent.
    void lower_all() {
        std::vector<Index> turns(trial_.ladder().size());
        std::iota(turns.begin(), turns.end(), 0);
        for (int tries = 1; tries > 0;) {
            std::ranges::sort(turns, std::greater(), [&](Index u) {
                return std::pair(trial_.ladder().levels(u)[trial_.steps()[u]], u);
            });
            bool lowered = false;
            for (const Index u : turns) {
                if (!within(search_.work)) return;
                lowered = (!trial_.anchored(u) && lower(u, tries)) || lowered;
            }
            tries = lowered ? 1 : tries == 1 ? no_step : 0;
        }
    }

    Trial trial_;
    const Search& search_;
    Random random_;
    Moves moves_{trial_, random_};
    Steps best_;
    double best_score_;
    double next_question_ = 0;
    bool stopped_ = false;
};

/// Raises each node to reach its few nearest.
Steps knit(const Ladder& ladder, Steps steps) {
    for (Index u = 0; u < ladder.size(); ++u) {
        Steps needs(ladder.needs(Grade::working, u),
                    ladder.needs(Grade::working, u) + ladder.size());
        const auto last = needs.begin() + std::min(knit_neighbours, ladder.size() - 1);
        std::ranges::nth_element(needs, last);
        steps[u] = std::max(steps[u], std::min(*last, ladder.top(u)));
    }
    return steps;
}

}  // namespace

double default_work(Index nodes) {
    const double n = nodes;
    return std::min({2e4 * n * n * n, 2e5 * n * n, 7e8 + 3e6 * std::clamp(n - 100, 0.0, 900.0)});
}

Levels romst_plus(const Network& network, const Levels& start, const Search& search) {
    const Ladder ladder(network, search.in_force);
    Sturdiness sturdiness(ladder, search.redundancy);
    const auto worst = [&](const Steps& steps) {
        const Setting setting(ladder, steps);
        return max_energy(network, ladder.levels_at(steps),
                          worst_load(network, setting.graph(Grade::working)));
    };
    const Steps sparse = make_sturdy(ladder, sturdiness, ladder.steps_at(start));
    const double sparse_worst = worst(sparse);
    const double dense_worst = worst(ladder.tops());
    const Steps plain = dense_worst < sparse_worst ? ladder.tops() : sparse;
    const double plain_worst = std::min(sparse_worst, dense_worst);
    if (ladder.tops() == Steps(ladder.size()))
        return ladder.levels_at(plain);  // There is no choice.

    if (!search.in_force.empty()) {
        Steps anchors = ladder.steps_at(search.in_force);
        const Steps mended = make_sturdy(ladder, sturdiness, anchors);
        for (Index u = 0; u < ladder.size(); ++u) {
            if (search.in_force[u] <= 0) anchors[u] = no_step;
        }
        Search brief = search;
        brief.work /= 3;
        const Steps warm =
            Annealer({network, ladder, sturdiness, mended, anchors}, brief).run({mended}, 0.5);
        if (worst(warm) <= plain_worst) return ladder.levels_at(warm);
    }
    const Steps close = knit(ladder, sparse);
    std::vector<Steps> starts{close, close, close, plain};
    if (ladder.size() > max_nodes_for_rivals) {
        starts = {network.gamma() > 0 && dense_worst < worst(close) ? ladder.tops() : close};
    }
    return ladder.levels_at(
        Annealer({network, ladder, sturdiness, plain, {}}, search).run(std::move(starts), 0));
}

}  // namespace mlstc::topology
