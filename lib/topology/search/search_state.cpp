#include "topology/search/search_state.hpp"

#include <algorithm>

namespace mlstc::topology {
namespace {

/// Changing every node of the plan in force is worth it only for this share of the energy.
constexpr double price_of_change = 0.5;

}  // namespace

SearchState::SearchState(const Network& network, const LevelTable& table,
                         ConnectivityCheck& connectivity, Scorer& scorer, Steps start,
                         Steps in_force)
    : network_(network),
      table_(table),
      connectivity_(connectivity),
      scorer_(scorer),
      size_(network.size()),
      in_force_(std::move(in_force)),
      assignment_(table, start),
      unit_cost_(size_),
      terms_(std::size_t{size_ + 3} / 4 * 4) {
    restart(std::move(start));
}

void SearchState::restart(Steps steps) {
    if (load_ != nullptr && steps == assignment_.steps()) return;
    assignment_ = Assignment(table_, std::move(steps));
    scorer_.restart(assignment_);
    load_ = &scorer_.load();
    for (Index u = 0; u < size_; ++u) {
        if (links_alone_count()) tighten(u);
        price(u);
    }
    assignment_.keep();
}

void SearchState::price(Index u) {
    unit_cost_[u] = network_.energy(u, 1, table_.levels(u)[steps()[u]]);
}

void SearchState::tighten(Index u) {
    if (!unchanged(u)) assignment_.set(u, assignment_.least_step(u));
}

void SearchState::tighten_ends() {
    for (const Grade grade : {Grade::solid, Grade::working}) {
        // Tightening changes no link, so the list holds still.
        for (const auto& [a, b] : assignment_.toggled(grade)) {
            if (assignment_.graph(grade).has(a, b)) continue;
            tighten(a);
            tighten(b);
        }
        if (!table_.has_weak_links()) break;
    }
}

bool SearchState::evaluate(double limit) {
    const auto& earlier = assignment_.earlier_steps();
    work_ += 200 + size_ * (1 + static_cast<double>(earlier.size()) / 2) +
             100 * static_cast<double>(assignment_.toggled(Grade::working).size());
    for (const auto& [u, step] : earlier) price(u);
    // New links draw traffic to their ends, so the old load is as good as a lower bound.
    for (const auto& [u, step] : earlier) {
        if (steps()[u] > step && energy(u) > limit) return false;
    }
    const bool connected = connectivity_.still_holds(assignment_);
    work_ += static_cast<double>(connectivity_.take_work());
    if (!connected) return false;
    following_ = !earlier.empty();
    return !following_ || scorer_.follow(assignment_);
}

void SearchState::keep() {
    if (std::exchange(following_, false)) scorer_.keep();
    assignment_.keep();
}

void SearchState::undo() {
    if (std::exchange(following_, false)) scorer_.undo();
    touched_ = assignment_.earlier_steps();
    assignment_.undo();
    for (const auto& [u, step] : touched_) price(u);
}

double SearchState::peak() const {
    double most = 0;
    for (Index u = 0; u < size_; ++u) most = std::max(most, energy(u));
    return most;
}

double SearchState::change_penalty() const {
    Index changed = 0;
    for (Index u = 0; u < in_force_.size(); ++u) changed += unchanged(u) ? 0 : 1;
    return 1 + price_of_change * changed / size_;
}

double SearchState::norm(double scale, int squarings) {
    const double factor = change_penalty() / scale;
    // The lower bound keeps clear of subnormal numbers, which are slow.
    for (Index u = 0; u < size_; ++u) terms_[u] = std::max(energy(u) * factor, 1e-6);
    for (int i = 0; i < squarings; ++i) {
        for (double& term : terms_) term *= term;
    }
    std::array<double, 4> sums{};
    for (std::size_t u = 0; u < terms_.size(); u += 4) {
        for (std::size_t i = 0; i < 4; ++i) sums[i] += terms_[u + i];
    }
    work_ += 2 * size_;
    return sums[0] + sums[1] + sums[2] + sums[3];
}

}  // namespace mlstc::topology
