#include "radio/radio_network.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "topology/graph/spanning_forest.hpp"

namespace mlstc::radio {

using topology::Link;
using topology::unreachable;

RadioNetwork::RadioNetwork(const Model& model, Survey survey)
    : model_(model), survey_(std::move(survey)), first_listed_(survey_.sites.size() + 1) {
    std::vector<std::optional<Position>> positions;
    for (const Site& site : survey_.sites) positions.push_back(site.position);
    const auto points = to_points(positions);
    for (std::size_t i = 0; i < points.size(); ++i) {
        const PowerRange& limits = survey_.sites[i].limits;
        nodes_.push_back({points[i], milliwatts(limits.min), milliwatts(limits.max)});
        strongest_ = std::max(strongest_, limits.max);
        const auto& phy = survey_.sites[i].traits.phy;
        if (phy && phy->width_mhz < keenest_.width_mhz) keenest_ = model_.at_width(phy->width_mhz);
    }
    std::sort(survey_.observations.begin(), survey_.observations.end(),
              [](const Observation& p, const Observation& q) { return p.link < q.link; });
    for (const Observation& seen : survey_.observations) {
        listed_.push_back(seen.link);
        ++first_listed_[seen.link.a + 1];
    }
    std::partial_sum(first_listed_.begin(), first_listed_.end(), first_listed_.begin());

    critical_links_ =
        topology::spanning_forest(*this, Grade::working, topology::spanning_forest(*this));
    for (const Link& critical : critical_links_) {
        for (const Index end : {critical.a, critical.b}) hold_at_full_power(end);
    }
}

const Observation* RadioNetwork::observation(Index u, Index v) const {
    const Link link(u, v);
    const auto last = listed_.begin() + first_listed_[link.a + 1];
    const auto found = std::lower_bound(listed_.begin() + first_listed_[link.a], last, link);
    return found != last && *found == link ? &survey_.observations[found - listed_.begin()]
                                           : nullptr;
}

std::optional<Decibels> RadioNetwork::modelled_loss(Index u, Index v) const {
    if (!nodes_[u].point || !nodes_[v].point) return std::nullopt;
    return model(u, v).loss(
        std::sqrt(topology::distance_squared(*nodes_[u].point, *nodes_[v].point)));
}

std::optional<Decibels> RadioNetwork::loss(Index from, Index to, Grade grade,
                                           const Observation* seen) const {
    const bool solid = grade == Grade::solid;
    if (const auto measured = seen != nullptr ? seen->loss_from(from) : std::nullopt) {
        return *measured + (solid ? model_.measured_margin : Decibels{});
    }
    const auto modelled = modelled_loss(from, to);
    if (!modelled) return std::nullopt;
    const auto& near = survey_.sites[from].horizon;
    const auto& far = survey_.sites[to].horizon;
    if ((seen == nullptr || !seen->heard) && near && far &&
        (*modelled < std::max(*near, *far) || !survey_.trust_model ||
         (solid && survey_.sites[from].measures && survey_.sites[to].measures))) {
        return std::nullopt;
    }
    return *modelled + (solid ? model_.margin : Decibels{});
}

std::optional<Decibels> RadioNetwork::path_loss(Index from, Index to) const {
    const Observation* seen = observation(from, to);
    const Site& sender = survey_.sites[from];
    const Site& receiver = survey_.sites[to];
    const Model radios = data_model(from, to);
    auto estimate = loss(from, to, Grade::working, seen);
    // Nodes that only list their neighbours say nothing of a pair that is too faint to be a link.
    if (!estimate && !(sender.lists_signals() && receiver.lists_signals())) {
        estimate = modelled_loss(from, to);
        if (estimate <= radios.budget(std::min(sender.limits.max, receiver.limits.max)))
            estimate.reset();
    }
    if (seen == nullptr) return estimate;
    const Dbm floor = from < to ? seen->a.floor : seen->b.floor;
    if (estimate && floor > lowest_power) estimate = std::max(*estimate, radios.budget(floor));
    if (!seen->heard) return estimate;
    const Decibels budget = radios.budget(sender.limits.max);
    const bool measured = seen->loss_from(from).has_value();
    // A stray frame is no sign that the model is wrong.
    if (survey_.by_few_frames && !measured && estimate &&
        *estimate <= budget + Decibels{stray_frame_range_db} &&
        !std::ranges::binary_search(critical_links_, seen->link))
        return estimate;
    // Otherwise a pair that was heard carries traffic at full power, if only just.
    const Decibels most = budget + Decibels{measured ? lossy_range_db : 0};
    return std::min(estimate.value_or(most), most);
}

double RadioNetwork::level(Index from, Index to, Grade grade) const {
    const Observation* seen = observation(from, to);
    Dbm needed{highest_power.value + 1};
    if (const auto total = loss(from, to, grade, seen)) needed = model(from, to).power_for(*total);
    if (seen != nullptr) needed = std::max(needed, from < to ? seen->a.floor : seen->b.floor);
    if (needed <= survey_.sites[from].limits.max) {
        return std::max(milliwatts(needed), nodes_[from].min_level);
    }
    const bool works = grade == Grade::working && seen != nullptr && seen->heard;
    return works ? nodes_[from].max_level : unreachable;
}

double RadioNetwork::span(Index u, Index v, Grade grade) const {
    if (level(u, v, grade) == unreachable || level(v, u, grade) == unreachable) return unreachable;
    const Observation* seen = observation(u, v);
    const bool placed = nodes_[u].point && nodes_[v].point;
    const double squared =
        placed ? topology::distance_squared(*nodes_[u].point, *nodes_[v].point) : 0;
    if (seen == nullptr) return squared;
    // A measured or failed link ranks with the modelled one that would need the same power.
    const auto as_span = [&](Decibels total) {
        const double metres = model_.distance(total - model_.margin);
        return metres * metres;
    };
    double result = placed ? squared : as_span(model_.budget(highest_power));
    if (seen->a.loss || seen->b.loss) {
        const Decibels handicap{model(u, v).sensitivity_dbm - model_.sensitivity_dbm};
        result = as_span(
            handicap + std::max(*loss(u, v, Grade::solid, seen), *loss(v, u, Grade::solid, seen)));
    }
    const Dbm floor = std::max(seen->a.floor, seen->b.floor);
    return floor == lowest_power ? result : std::max(result, as_span(model_.budget(floor)));
}

double RadioNetwork::max_span(Grade grade) const {
    const Decibels margin = grade == Grade::solid ? model_.margin : Decibels{};
    const double metres = model_.distance(keenest_.budget(strongest_) - margin);
    return metres * metres * (1 + 1e-6);
}

double RadioNetwork::range(double level) const {
    const double metres = model_.distance(model_.budget(to_dbm(level)) - model_.margin);
    return metres < 1 ? 0 : metres;
}

}  // namespace mlstc::radio
