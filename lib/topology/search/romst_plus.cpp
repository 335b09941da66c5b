#include "topology/search/romst_plus.hpp"

#include <algorithm>
#include <numeric>

#include "topology/load/load.hpp"
#include "topology/search/annealer.hpp"
#include "topology/search/load_tracker.hpp"

namespace mlstc::topology {
namespace {

/// The share of the work that is kept for lowering the nodes that are not the hottest.
constexpr double lowering_share = 0.12;

/// Leaves the links that are there an odd number of times.
void cancel_pairs(std::vector<Link>& links) {
    std::ranges::sort(links);
    auto kept = links.begin();
    for (const Link& link : links) {
        if (kept != links.begin() && kept[-1] == link) {
            --kept;
        } else {
            *kept++ = link;
        }
    }
    links.erase(kept, links.end());
}

/// A node's load is its worst_load().
class PathScorer final : public Scorer {
public:
    explicit PathScorer(const Network& network) : network_(network) {}

    void restart(const Assignment& assignment) override {
        tracker_.reset();
        tracker_ = track_load(network_, assignment.graph(Grade::working));
    }
    bool follow(const Assignment& assignment) override {
        links_ = assignment.toggled(Grade::working);
        cancel_pairs(links_);
        return links_.empty() || tracker_->toggle(links_);
    }
    void keep() override {
        if (!links_.empty()) tracker_->keep();
    }
    void undo() override {
        if (!links_.empty()) tracker_->undo();
    }
    const std::vector<double>& load() const override { return tracker_->load(); }
    bool links_alone_count() const override { return true; }
    std::uint64_t take_work() override { return tracker_->take_work(); }

private:
    const Network& network_;
    std::unique_ptr<LoadTracker> tracker_;
    std::vector<Link> links_;  ///< Those that the latest change toggled.
};

/// Lowers the node to the next step at which the peak is no higher, if there is one.
bool lower(SearchState& state, Index u, int tries, const std::function<bool()>& may_go_on) {
    const double peak = state.peak();
    Assignment& assignment = state.assignment();
    for (Step step = assignment.least_step(u); step > 0 && tries > 0; --tries) {
        assignment.set(u, static_cast<Step>(step - 1));
        step = assignment.least_step(u);
        assignment.set(u, step);
        state.tighten_ends();
        const bool connected = state.evaluate(unreachable);
        if (connected && state.peak() <= peak) {
            state.keep();
            return true;
        }
        state.undo();
        if (!connected || !may_go_on()) break;
    }
    return false;
}

/// Lowers each node by one step in turn, the highest first. It tries longer jumps only when no
/// single step is left.
void lower_all(SearchState& state, const std::function<bool()>& may_go_on) {
    std::vector<Index> turns(state.table().size());
    std::iota(turns.begin(), turns.end(), 0);
    for (int tries = 1; tries > 0;) {
        std::ranges::sort(turns, std::greater(), [&](Index u) {
            return std::pair(state.table().levels(u)[state.steps()[u]], u);
        });
        bool lowered = false;
        for (const Index u : turns) {
            if (!may_go_on()) return;
            lowered = (!state.unchanged(u) && lower(state, u, tries, may_go_on)) || lowered;
        }
        tries = lowered ? 1 : tries == 1 ? no_step : 0;
    }
}

}  // namespace

Levels romst_plus(const Network& network, const Levels& start, const Search& search) {
    const LevelTable table(network, search.in_force);
    ConnectivityCheck connectivity(table, search.redundancy);
    const auto worst = [&](const Steps& steps) {
        const Assignment assignment(table, steps);
        return max_energy(network, table.levels_at(steps),
                          worst_load(network, assignment.graph(Grade::working)));
    };
    const auto improve = [&](const Steps& fallback, const Steps& in_force,
                             std::vector<Steps> starts, double first_progress, double work) {
        PathScorer scorer(network);
        SearchState state(network, table, connectivity, scorer, fallback, in_force);
        Annealer annealer(state, search);
        annealer.race(std::move(starts), first_progress, work * (1 - lowering_share));
        lower_all(state, [&] { return annealer.within(work); });
        return state.steps();
    };
    const Steps sparse = make_connected(table, connectivity, table.steps_at(start));
    const double sparse_worst = worst(sparse);
    const double dense_worst = worst(table.tops());
    const Steps plain = dense_worst < sparse_worst ? table.tops() : sparse;
    const double plain_worst = std::min(sparse_worst, dense_worst);
    if (table.tops() == Steps(table.size())) return table.levels_at(plain);  // There is no choice.

    if (!search.in_force.empty()) {
        const auto [in_force, repaired] = WarmStart(table, connectivity, search.in_force);
        const Steps warm = improve(repaired, in_force, {repaired}, 0.5, search.work / 3);
        if (worst(warm) <= plain_worst) return table.levels_at(warm);
    }
    const Steps close = raise_to_nearest(table, sparse);
    std::vector<Steps> starts{close, close, close, plain};
    if (table.size() > max_nodes_for_restarts) {
        starts = {network.gamma() > 0 && dense_worst < worst(close) ? table.tops() : close};
    }
    return table.levels_at(improve(plain, {}, std::move(starts), 0, search.work));
}

}  // namespace mlstc::topology
