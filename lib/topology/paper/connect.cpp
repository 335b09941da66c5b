#include "topology/paper/connect.hpp"

#include <algorithm>
#include <numeric>

#include "topology/graph/blocks.hpp"

namespace mlstc::topology {

Sturdiness::Sturdiness(const Ladder& ladder, int redundancy) : redundant_(redundancy > 1) {
    const Blocks full(Setting(ladder, ladder.tops()).graph(Grade::solid));
    pieces_ = full.pieces();
    blocks_ = full.count();
}

bool Sturdiness::holds(const Setting& setting) const {
    const Blocks blocks(setting.graph(Grade::solid));
    return blocks.pieces() == pieces_ && (!redundant_ || blocks.count() == blocks_);
}

bool Sturdiness::joined(const Graph& graph, Index from, Index to) {
    seen_.assign(graph.words(), 0);
    queue_.assign(1, from);
    for (std::size_t i = 0; i < queue_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows
        if (graph.has(queue_[i], to)) return true;
        work_ += 4 + graph.words();
        for (Index w = 0; w < graph.words(); ++w) {
            const Word fresh = graph.row(queue_[i])[w] & ~seen_[w];
            seen_[w] |= fresh;
            for_each_bit(fresh, w, [&](Index next) { queue_.push_back(next); });
        }
    }
    return false;
}

bool Sturdiness::still_holds(const Setting& setting) {
    const Graph& graph = setting.graph(Grade::solid);
    bool lost = false;
    for (const auto& [a, b] : setting.toggled(Grade::solid)) {
        if (graph.has(a, b)) continue;
        if (!joined(graph, a, b)) return false;
        lost = true;
    }
    if (!lost || !redundant_) return true;
    work_ += std::uint64_t{graph.size()} * (40 + 3 * graph.words());
    return holds(setting);
}

Steps make_sturdy(const Ladder& ladder, Sturdiness& sturdiness, const Steps& floors,
                  const std::vector<Index>& rank) {
    if (sturdiness.holds(Setting(ladder, floors))) return floors;
    Levels commons;
    for (Index u = 0; u < ladder.size(); ++u) {
        commons.insert(commons.end(), ladder.levels(u).begin(), ladder.levels(u).end());
    }
    std::ranges::sort(commons);
    commons.erase(std::unique(commons.begin(), commons.end()), commons.end());
    const auto raised_to = [&](double common) {
        Steps steps = floors;
        for (Index u = 0; u < ladder.size(); ++u) {
            steps[u] = std::max(steps[u], ladder.step_at(u, common));
        }
        return Setting(ladder, steps);
    };
    Setting setting = raised_to(*std::ranges::partition_point(
        commons, [&](double common) { return !sturdiness.holds(raised_to(common)); }));

    std::vector<Index> turns(ladder.size());
    std::iota(turns.begin(), turns.end(), 0);
    if (!rank.empty()) std::ranges::sort(turns, {}, [&](Index u) { return rank[u]; });
    for (const Index u : turns) {
        for (Step low = floors[u]; low < setting.steps()[u];) {
            const auto middle = static_cast<Step>((low + setting.steps()[u]) / 2);
            setting.set(u, middle);
            if (sturdiness.still_holds(setting)) {
                setting.keep();
            } else {
                setting.undo();
                low = static_cast<Step>(middle + 1);
            }
        }
    }
    return setting.steps();
}

}  // namespace mlstc::topology
