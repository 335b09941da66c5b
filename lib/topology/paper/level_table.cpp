#include "topology/paper/level_table.hpp"

#include <algorithm>

namespace mlstc::topology {

LevelTable::LevelTable(const Network& network, const Levels& also, const Levels& common)
    : size_(network.size()), levels_(size_), solid_(std::size_t{size_} * size_), working_(solid_) {
    Levels row(std::size_t{2} * size_);
    for (Index u = 0; u < size_; ++u) {
        for (Index v = 0; v < size_; ++v) {
            for (const Grade grade : {Grade::solid, Grade::working}) {
                const double level = u == v ? unreachable : network.level(u, v, grade);
                const bool mutual =
                    level != unreachable && network.level(v, u, grade) != unreachable;
                row[grade == Grade::solid ? v : size_ + v] = mutual ? level : unreachable;
            }
        }
        Levels sorted = row;
        std::erase(sorted, unreachable);
        const auto offer = [&](double level) {
            sorted.push_back(
                std::clamp(level, network.node(u).min_level, network.node(u).max_level));
        };
        if (!also.empty() && also[u] > 0) offer(also[u]);
        for (const double level : common) offer(level);
        std::ranges::sort(sorted);
        levels_[u].assign(sorted.begin(), std::unique(sorted.begin(), sorted.end()));
        const auto step = [&](double level) {
            return level == unreachable ? no_step : step_at(u, level);
        };
        for (Index v = 0; v < size_; ++v) {
            solid_[std::size_t{u} * size_ + v] = step(row[v]);
            working_[std::size_t{u} * size_ + v] = step(row[size_ + v]);
        }
    }
    if (working_ == solid_) working_ = Steps();
}

Step LevelTable::step_at(Index u, double level) const {
    const auto above = std::ranges::upper_bound(levels_[u], level) - levels_[u].begin();
    return static_cast<Step>(std::max<std::ptrdiff_t>(above - 1, 0));
}

Steps LevelTable::steps_at(const Levels& levels) const {
    Steps steps(size_);
    for (Index u = 0; u < size_; ++u) steps[u] = step_at(u, levels[u]);
    return steps;
}

Steps LevelTable::tops() const {
    return steps_at(Levels(size_, unreachable));
}

Levels LevelTable::levels_at(const Steps& steps) const {
    Levels levels(size_);
    for (Index u = 0; u < size_; ++u) levels[u] = levels_[u][steps[u]];
    return levels;
}

Assignment::Assignment(const LevelTable& table, Steps steps)
    : table_(&table),
      steps_(std::move(steps)),
      solid_(table.size()),
      working_(table.has_weak_links() ? table.size() : 0) {
    for (Index u = 0; u < table.size(); ++u) {
        for (Index v = 0; v < u; ++v) {
            const auto linked = [&](Grade grade) {
                return table.needs(grade, u)[v] <= steps_[u] &&
                       table.needs(grade, v)[u] <= steps_[v];
            };
            if (linked(Grade::solid)) solid_.set(u, v, true);
            if (table.has_weak_links() && linked(Grade::working)) working_.set(u, v, true);
        }
    }
}

void Assignment::relink(Grade grade, Index u, Step from, Step to) {
    const Step* needs = table_->needs(grade, u);
    const auto first = static_cast<Step>(std::min(from, to) + 1);
    const auto count = static_cast<Step>(std::abs(from - to));
    for (Index v = 0, size = table_->size(); v < size; ++v) {
        if (static_cast<Step>(needs[v] - first) >= count) continue;
        if (table_->needs(grade, v)[u] > steps_[v]) continue;
        (grade == Grade::solid ? solid_ : working_).set(u, v, to > from);
        (grade == Grade::solid ? solid_toggled_ : working_toggled_).emplace_back(u, v);
    }
}

void Assignment::set(Index u, Step step) {
    if (step == steps_[u]) return;
    relink(Grade::solid, u, steps_[u], step);
    if (table_->has_weak_links()) relink(Grade::working, u, steps_[u], step);
    earlier_.emplace_back(u, steps_[u]);
    steps_[u] = step;
}

Step Assignment::least_step(Index u) const {
    Step least = 0;
    for (const Grade grade : {Grade::solid, Grade::working}) {
        const Step* needs = table_->needs(grade, u);
        graph(grade).for_each_neighbour(u, [&](Index v) { least = std::max(least, needs[v]); });
        if (!table_->has_weak_links()) break;
    }
    return least;
}

void Assignment::keep() {
    solid_toggled_.clear();
    working_toggled_.clear();
    earlier_.clear();
}

void Assignment::undo() {
    for (const auto& [a, b] : solid_toggled_) solid_.set(a, b, !solid_.has(a, b));
    for (const auto& [a, b] : working_toggled_) working_.set(a, b, !working_.has(a, b));
    for (auto old = earlier_.rbegin(); old != earlier_.rend(); ++old) {
        steps_[old->first] = old->second;
    }
    keep();
}

}  // namespace mlstc::topology
