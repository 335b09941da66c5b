#include "topology/search/romst_air.hpp"

#include <algorithm>
#include <array>

#include "topology/search/annealer.hpp"

namespace mlstc::topology {
namespace {

/// The shares of the work for trying more starts than the first few, and for winning back capacity.
constexpr double choosing_share = 0.3;
constexpr double widening_share = 0.15;
/// Each 1% that a plan lacks of the capacity asked for counts as this many percent more energy. The
/// price compounds, or a plan far too quiet could save enough to pay it.
constexpr int price_of_capacity = 10;
/// The annealer takes the penalty to the 32nd power, which must not overflow.
constexpr double max_penalty = 1e4;
constexpr std::size_t rival_starts = 4;
/// In a small mesh one route decides much, so a search can get stuck far from the best plan. But it
/// is quick, so a longer one follows. That one's plan must be cooler by more than the model's usual
/// error.
constexpr Index max_nodes_for_second_search = 20;
constexpr double second_search_length = 4;
constexpr double second_search_gain_share = 0.1;
/// With a demand, each node counts as having at least this share of a busy node's airtime.
/// Otherwise idle nodes could be as loud as they like, and the real routing might send a heavy flow
/// by them.
constexpr double least_airtime_share = 0.5;

/// A node's load is its airtime.
class AirScorer final : public Scorer {
public:
    AirScorer(const LevelTable& table, const AirModel& model, const Subnetwork& piece,
              double min_capacity)
        : table_(table), tracker_(model.track(piece)), has_demand_(model.has_demand()) {
        if (min_capacity == 0) return;
        start_at(table.tops());
        needed_ = min_capacity * capacity();
    }

    void restart(const Assignment& assignment) override { start_at(assignment.steps()); }
    bool follow(const Assignment& assignment) override {
        started_at_.clear();
        tracker_->follow(table_.levels_at(assignment.steps()));
        level_loads();
        return true;
    }
    void keep() override { tracker_->keep(); }
    void undo() override {
        tracker_->undo();
        level_loads();
    }
    const std::vector<double>& load() const override {
        return has_demand_ ? levelled_ : tracker_->airtime();
    }
    bool links_alone_count() const override { return false; }
    double penalty() override {
        if (needed_ == 0 || capacity() >= needed_) return 1;
        double penalty = 1;
        for (int i = 0; i < price_of_capacity; ++i) penalty *= needed_ / capacity();
        return std::min(penalty, max_penalty);
    }
    std::uint64_t take_work() override { return tracker_->take_work(); }

    double capacity() { return tracker_->capacity(); }
    /// What spare energy is spent on. A known demand has no use for more capacity than it needs.
    double merit() { return has_demand_ ? -penalty() : capacity(); }

private:
    void start_at(const Steps& steps) {
        if (std::exchange(started_at_, steps) != steps) tracker_->restart(table_.levels_at(steps));
        level_loads();
    }
    void level_loads() {
        if (!has_demand_) return;
        levelled_ = tracker_->airtime();
        double sum = 0;
        double squares = 0;
        for (const double time : levelled_) {
            sum += time;
            squares += time * time;
        }
        const double least = sum > 0 ? least_airtime_share * squares / sum : 0;
        for (double& time : levelled_) time = std::max(time, least);
    }

    const LevelTable& table_;
    std::unique_ptr<AirTracker> tracker_;
    bool has_demand_;
    std::vector<double> levelled_;
    double needed_ = 0;
    Steps started_at_;  ///< Empty once the tracker has moved on.
};

/// The steps nearest to one level, but none under its minimum.
Steps at_common_level(const LevelTable& table, double level, Steps minimums) {
    for (Index u = 0; u < table.size(); ++u)
        minimums[u] = std::max(minimums[u], table.step_at(u, level));
    return minimums;
}

/// A series of plain plans, from the quietest up to full power.
using Ladder = std::vector<Steps>;

/// One level for all but the nodes that need more; and each node the same number of steps above
/// what its nearest neighbours need.
std::array<Ladder, 2> plain_plans(const LevelTable& table, const Levels& commons,
                                  const Steps& sparse) {
    std::array<Ladder, 2> ladders;
    for (const double level : commons) {
        Steps steps = at_common_level(table, level, sparse);
        if (ladders[0].empty() || steps != ladders[0].back())
            ladders[0].push_back(std::move(steps));
    }
    ladders[1].push_back(raise_to_nearest(table, sparse));
    while (ladders[1].back() != table.tops()) {
        Steps steps = ladders[1].back();
        for (Index u = 0; u < table.size(); ++u)
            steps[u] = static_cast<Step>(std::min<int>(steps[u] + 1, table.top(u)));
        ladders[1].push_back(std::move(steps));
    }
    return ladders;
}

/// Gives the best few plain plans. A large network has time to try only some, and the loud ones
/// take longest, so this looks first around the quietest that keep the capacity.
std::vector<Steps> choose_starts(SearchState& state, Annealer& annealer,
                                 const std::array<Ladder, 2>& ladders, double work) {
    std::vector<std::pair<double, Steps>> tried{{state.peak(), state.steps()}};
    const auto keeps_capacity = [&](const Steps& steps) {
        state.restart(steps);
        const double score = annealer.note_peak() * state.penalty();
        if (std::ranges::count(tried, steps, &std::pair<double, Steps>::second) == 0)
            tried.emplace_back(state.penalty() < max_penalty ? score : unreachable, steps);
        return state.penalty() == 1;
    };
    std::vector<std::pair<std::ptrdiff_t, const Steps*>> by_promise;
    for (const Ladder& ladder : ladders) {
        auto quietest = ladder.begin();
        if (!keeps_capacity(*quietest)) {
            quietest = std::partition_point(quietest + 1, ladder.end(), [&](const Steps& steps) {
                return annealer.within(work) && !keeps_capacity(steps);
            });
        }
        for (auto plan = ladder.begin(); plan != ladder.end(); ++plan)
            by_promise.emplace_back(std::abs(plan - quietest), &*plan);
    }
    std::ranges::stable_sort(by_promise, {}, &std::pair<std::ptrdiff_t, const Steps*>::first);
    for (const auto& [distance, plan] : by_promise) {
        if (std::ranges::count(tried, *plan, &std::pair<double, Steps>::second) > 0) continue;
        if (!annealer.within(work * choosing_share)) break;
        keeps_capacity(*plan);
    }
    std::ranges::sort(tried);
    std::vector<Steps> starts(state.table().size() > max_nodes_for_restarts ? 1 : rival_starts);
    for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = tried[i % tried.size()].second;
    return starts;
}

/// Most nodes are not the hottest, and so have energy to spare. This spends it on capacity, and
/// takes away any power that does nothing for the mesh.
void widen(SearchState& state, AirScorer& scorer, Annealer& annealer, double until) {
    const auto total = [&] {
        double sum = 0;
        for (Index u = 0; u < state.table().size(); ++u) sum += state.steps()[u];
        return sum;
    };
    double peak = state.peak();
    // Of two assignments with the same merit, the quieter is better.
    std::pair best{scorer.merit(), -total()};
    while (annealer.within(until)) {
        const double change_penalty = state.change_penalty();
        annealer.moves().propose();
        if (state.change_penalty() > change_penalty || !state.evaluate(peak) ||
            state.peak() > peak || std::pair(scorer.merit(), -total()) <= best) {
            state.undo();
            continue;
        }
        state.keep();
        best = {scorer.merit(), -total()};
    }
}

}  // namespace

Levels romst_air(const Subnetwork& piece, const AirModel& model, const Levels& sparse,
                 double min_capacity, const Search& search) {
    const Levels commons = model.levels();
    const LevelTable table(piece, {}, commons);
    if (table.tops() == Steps(table.size())) return full_levels(piece);  // There is no choice.
    ConnectivityCheck connectivity(table, search.redundancy);
    AirScorer scorer(table, model, piece, min_capacity);
    SearchState state(piece, table, connectivity, scorer, table.tops(), {});
    if (state.peak() == 0) return full_levels(piece);  // There is no traffic to plan for.
    Annealer annealer(state, search);
    const Steps connected = make_connected(table, connectivity, table.steps_at(sparse));
    const auto starts =
        choose_starts(state, annealer, plain_plans(table, commons, connected), search.work);

    if (!search.in_force.empty()) {
        const double plain = annealer.best_score();
        const auto [in_force, repaired] = WarmStart(table, connectivity, search.in_force);
        SearchState warm(piece, table, connectivity, scorer, repaired, in_force);
        Annealer brief(warm, search);
        brief.race({repaired}, 0.5, search.work / 3 * (1 - widening_share));
        if (warm.penalty() == 1 && warm.peak() <= plain) {
            widen(warm, scorer, brief, search.work / 3);
            return table.levels_at(warm.steps());
        }
        scorer.restart(state.assignment());
    }
    annealer.race(starts, 0, search.work * (1 - widening_share));
    widen(state, scorer, annealer, search.work);

    const bool in_haste = search.work < default_work(table.size());
    if (table.size() > max_nodes_for_second_search || in_haste || !annealer.within(unreachable))
        return table.levels_at(state.steps());
    const double to_beat = (1 - second_search_gain_share) * state.peak();
    SearchState second(piece, table, connectivity, scorer, table.tops(), {});
    Annealer longer(second, search);
    longer.race(starts, 0, second_search_length * search.work);
    if (second.peak() >= to_beat) return table.levels_at(state.steps());
    widen(second, scorer, longer, second.work() + search.work * widening_share);
    return table.levels_at(second.steps());
}

Levels common_power(const Network& network, const AirModel& model, double min_capacity,
                    int redundancy, const std::function<bool()>& must_stop) {
    const Levels commons = model.levels();
    const auto pieces = pieces_of(network, Grade::working);
    Levels levels = full_levels(network);
    auto common = commons.begin();
    // More power can cost capacity, so a level that one piece raises is put to the others again.
    for (std::size_t turn = 0, content = 0; content < pieces.size(); ++turn, ++content) {
        const Subnetwork& piece = pieces[turn % pieces.size()];
        const LevelTable table(piece, {}, commons);
        const ConnectivityCheck connectivity(table, redundancy);
        std::optional<AirScorer> scorer;
        if (min_capacity > 0) scorer.emplace(table, model, piece, min_capacity);
        const auto suffices = [&](const Steps& steps) {
            if (steps == table.tops()) return true;
            const Assignment assignment(table, steps);
            if (!connectivity.holds(assignment)) return false;
            if (!scorer) return true;
            if (must_stop && must_stop()) return false;
            scorer->restart(assignment);
            return scorer->penalty() == 1;
        };
        const Steps lowest(table.size());
        for (Steps refused;; ++common, content = 0) {
            Steps steps = at_common_level(table, *common, lowest);
            if (steps != refused && suffices(steps)) break;
            refused = std::move(steps);
        }
        piece.put_back(table.levels_at(at_common_level(table, *common, lowest)), levels);
    }
    return levels;
}

}  // namespace mlstc::topology
