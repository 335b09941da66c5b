#include "topology/search/moves.hpp"

#include <algorithm>

namespace mlstc::topology {
namespace {

// The chances below were tuned on random layouts other than the test fixtures.
constexpr double link_chance = 0.35;
/// A swap loses a link and gains one nearby. In a tree nothing else can move a link.
constexpr double swap_chance = 0.3;
constexpr double near_hot_chance = 0.1;
constexpr double return_chance = 0.3;
/// Long links let nodes on the rim take traffic off the middle.
constexpr double reach_further = 0.92;
/// A radio's steps are few, and each is worth many links.
constexpr double reach_further_by_dbm = 0.5;
constexpr double drop_further = 0.3;

}  // namespace

int Moves::stride(double onward) {
    int length = 1;
    while (random_.chance(onward)) ++length;
    return length;
}

Index Moves::neighbour_of(Index u) {
    nodes_.clear();
    trial_.setting().graph(Grade::solid).for_each_neighbour(u, [&](Index v) {
        nodes_.push_back(v);
    });
    return nodes_.empty() ? u : nodes_[random_.below(nodes_.size())];
}

Index Moves::pick() {
    const Index size = trial_.ladder().size();
    Index u = random_.below(size);
    if (!random_.chance(near_hot_chance)) return u;
    for (Index i = 0; i < size / 8; ++i) {
        const Index rival = random_.below(size);
        if (trial_.energy(rival) > trial_.energy(u)) u = rival;
    }
    for (Index hops = random_.below(3); hops > 0; --hops) u = neighbour_of(u);
    return u;
}

void Moves::link_up(Index u) {
    const Ladder& ladder = trial_.ladder();
    Setting& setting = trial_.setting();
    const Grade grade = random_.chance(0.5) ? Grade::solid : Grade::working;
    const Step* needs = ladder.needs(grade, u);
    const Graph& graph = setting.graph(grade);
    const int further = stride(ladder.graded() ? reach_further_by_dbm : reach_further);
    const int reach = std::min<int>(setting.steps()[u] + further, ladder.top(u));
    nodes_.clear();
    for (Index v = 0; v < ladder.size(); ++v) {
        if (needs[v] <= reach && !graph.has(u, v)) nodes_.push_back(v);
    }
    if (nodes_.empty()) return;
    const Index v = nodes_[random_.below(nodes_.size())];
    setting.set(u, std::max(setting.steps()[u], needs[v]));
    setting.set(v, std::max(setting.steps()[v], ladder.needs(grade, v)[u]));
}

void Moves::step_down(Index u) {
    Setting& setting = trial_.setting();
    for (int drops = stride(drop_further); drops > 0; --drops) {
        setting.set(u, static_cast<Step>(std::max(setting.least_step(u) - 1, 0)));
    }
}

void Moves::propose() {
    const Index u = pick();
    const double kind = random_.unit();
    if (trial_.anchor(u) != no_step && !trial_.anchored(u) && random_.chance(return_chance)) {
        trial_.setting().set(u, trial_.anchor(u));
    } else if (kind < link_chance) {
        link_up(u);
    } else {
        step_down(u);
        const auto& lost = trial_.setting().toggled(Grade::solid);
        if (kind < link_chance + swap_chance && !lost.empty()) {
            const Index end = lost.back().a + lost.back().b - u;
            const Index near = random_.chance(0.5) ? u : end;
            link_up(random_.chance(0.5) ? end : neighbour_of(near));
        }
    }
    trial_.tighten_ends();
}

}  // namespace mlstc::topology
