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

// Where every step counts, most moves shift a level: of one node, of two neighbours, or of a node
// and all its neighbours.
constexpr double shift_chance = 0.9;
constexpr double shift_near_hot_chance = 0.3;
constexpr double area_chance = 0.1;
constexpr double pair_chance = 0.35;
constexpr double shift_further = 0.35;

}  // namespace

int Moves::stride(double onward) {
    int length = 1;
    while (random_.chance(onward)) ++length;
    return length;
}

void Moves::list_neighbours(Index u) {
    nodes_.clear();
    state_.assignment().graph(Grade::solid).for_each_neighbour(u, [&](Index v) {
        nodes_.push_back(v);
    });
}

Index Moves::neighbour_of(Index u) {
    list_neighbours(u);
    return nodes_.empty() ? u : nodes_[random_.below(nodes_.size())];
}

Index Moves::pick(double near_hot) {
    const Index size = state_.table().size();
    Index u = random_.below(size);
    if (!random_.chance(near_hot)) return u;
    for (Index i = 0; i < size / 8; ++i) {
        const Index rival = random_.below(size);
        if (state_.energy(rival) > state_.energy(u)) u = rival;
    }
    for (Index hops = random_.below(3); hops > 0; --hops) u = neighbour_of(u);
    return u;
}

void Moves::link_up(Index u) {
    const LevelTable& table = state_.table();
    Assignment& assignment = state_.assignment();
    const Grade grade = random_.chance(0.5) ? Grade::solid : Grade::working;
    const Step* needs = table.needs(grade, u);
    const Graph& graph = assignment.graph(grade);
    const int further = stride(table.has_weak_links() ? reach_further_by_dbm : reach_further);
    const int reach = std::min<int>(assignment.steps()[u] + further, table.top(u));
    nodes_.clear();
    for (Index v = 0; v < table.size(); ++v) {
        if (needs[v] <= reach && !graph.has(u, v)) nodes_.push_back(v);
    }
    if (nodes_.empty()) return;
    const Index v = nodes_[random_.below(nodes_.size())];
    assignment.set(u, std::max(assignment.steps()[u], needs[v]));
    assignment.set(v, std::max(assignment.steps()[v], table.needs(grade, v)[u]));
}

void Moves::step_down(Index u) {
    Assignment& assignment = state_.assignment();
    for (int drops = stride(drop_further); drops > 0; --drops) {
        assignment.set(u, static_cast<Step>(std::max(assignment.least_step(u) - 1, 0)));
    }
}

void Moves::change_links() {
    const Index u = pick(near_hot_chance);
    const double kind = random_.unit();
    if (state_.step_in_force(u) != no_step && !state_.unchanged(u) &&
        random_.chance(return_chance)) {
        state_.assignment().set(u, state_.step_in_force(u));
    } else if (kind < link_chance) {
        link_up(u);
    } else {
        step_down(u);
        const auto& lost = state_.assignment().toggled(Grade::solid);
        if (kind < link_chance + swap_chance && !lost.empty()) {
            const Index end = lost.back().a + lost.back().b - u;
            const Index near = random_.chance(0.5) ? u : end;
            link_up(random_.chance(0.5) ? end : neighbour_of(near));
        }
    }
    if (state_.links_alone_count()) state_.tighten_ends();
}

void Moves::shift(Index u, int steps) {
    const int step = std::clamp<int>(state_.steps()[u] + steps, 0, state_.table().top(u));
    state_.assignment().set(u, static_cast<Step>(step));
}

void Moves::change_levels() {
    const Index u = pick(shift_near_hot_chance);
    const int direction = random_.chance(0.5) ? 1 : -1;
    const double kind = random_.unit();
    if (kind < area_chance) {
        list_neighbours(u);
        for (const Index v : nodes_) shift(v, direction);
    } else if (kind < area_chance + pair_chance) {
        const Index other = neighbour_of(u);
        const int way = random_.chance(0.5) ? 1 : -1;
        shift(other, way * stride(shift_further));
    }
    shift(u, direction * (kind < area_chance ? 1 : stride(shift_further)));
}

void Moves::propose() {
    if (state_.links_alone_count() || !random_.chance(shift_chance)) {
        change_links();
    } else {
        change_levels();
    }
}

}  // namespace mlstc::topology
