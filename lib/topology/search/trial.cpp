#include "topology/search/trial.hpp"

#include <algorithm>

namespace mlstc::topology {
namespace {

/// Changing every node of the plan in force is worth it only for this share of the energy.
constexpr double price_of_change = 0.5;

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

}  // namespace

Trial::Trial(const Network& network, const Ladder& ladder, Sturdiness& sturdiness, Steps start,
             Steps anchors)
    : network_(network),
      ladder_(ladder),
      sturdiness_(sturdiness),
      size_(network.size()),
      anchors_(std::move(anchors)),
      setting_(ladder, start),
      unit_cost_(size_),
      terms_(std::size_t{size_ + 3} / 4 * 4) {
    restart(std::move(start));
}

void Trial::restart(Steps steps) {
    if (tracker_ && steps == setting_.steps()) return;
    setting_ = Setting(ladder_, std::move(steps));
    tracker_.reset();
    tracker_ = track_load(network_, setting_.graph(Grade::working));
    for (Index u = 0; u < size_; ++u) {
        tighten(u);
        price(u);
    }
    setting_.keep();
}

void Trial::price(Index u) {
    unit_cost_[u] = network_.energy(u, 1, ladder_.levels(u)[steps()[u]]);
}

void Trial::tighten(Index u) {
    if (!anchored(u)) setting_.set(u, setting_.least_step(u));
}

void Trial::tighten_ends() {
    for (const Grade grade : {Grade::solid, Grade::working}) {
        // Tightening changes no link, so the list holds still.
        for (const auto& [a, b] : setting_.toggled(grade)) {
            if (setting_.graph(grade).has(a, b)) continue;
            tighten(a);
            tighten(b);
        }
        if (!ladder_.graded()) break;
    }
}

bool Trial::evaluate(double limit) {
    const auto& earlier = setting_.earlier_steps();
    links_ = setting_.toggled(Grade::working);
    work_ += 200 + size_ * (1 + static_cast<double>(earlier.size()) / 2) +
             100 * static_cast<double>(links_.size());
    for (const auto& [u, step] : earlier) price(u);
    // New links draw traffic to their ends, so the old load is as good as a lower bound.
    for (const auto& [u, step] : earlier) {
        if (steps()[u] > step && energy(u) > limit) return false;
    }
    const bool sturdy = sturdiness_.still_holds(setting_);
    work_ += static_cast<double>(sturdiness_.take_work());
    if (!sturdy) return false;
    cancel_pairs(links_);
    tracking_ = !links_.empty();
    return !tracking_ || tracker_->toggle(links_);
}

void Trial::keep() {
    if (std::exchange(tracking_, false)) tracker_->keep();
    setting_.keep();
}

void Trial::undo() {
    if (std::exchange(tracking_, false)) tracker_->undo();
    touched_ = setting_.earlier_steps();
    setting_.undo();
    for (const auto& [u, step] : touched_) price(u);
}

double Trial::peak() const {
    double most = 0;
    for (Index u = 0; u < size_; ++u) most = std::max(most, energy(u));
    return most;
}

double Trial::surcharge() const {
    Index changed = 0;
    for (Index u = 0; u < anchors_.size(); ++u) changed += anchored(u) ? 0 : 1;
    return 1 + price_of_change * changed / size_;
}

double Trial::norm(double scale, int squarings) {
    const double factor = surcharge() / scale;
    // The floor keeps clear of subnormal numbers, which are slow.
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
