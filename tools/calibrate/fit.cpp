#include "tools/calibrate/fit.hpp"

#include <cmath>
#include <set>

#include "topology/graph/spanning_forest.hpp"

namespace mlstc::tools {
namespace {

using topology::Grade;
using topology::Index;

constexpr int max_margin = 60;

struct Sample {
    double decades;  ///< 10 log10(metres).
    double loss;
};

bool stays_whole(const Problem& problem, const radio::Model& model, Index fewest_pieces) {
    const auto levels = topology::romst(radio::RadioNetwork(model, {problem.sites()})).levels;
    topology::Pieces pieces(problem.network->size());
    for (const auto& [a, b] : problem.network->listed_links()) {
        if (problem.network->level(a, b, Grade::working) <= levels[a] &&
            problem.network->level(b, a, Grade::working) <= levels[b]) {
            pieces.join(a, b);
        }
    }
    return pieces.count() <= fewest_pieces;
}

std::optional<int> connecting_margin(const Problem& problem, radio::Model model) {
    topology::Pieces full(problem.network->size());
    for (const auto& [a, b] : problem.network->listed_links()) {
        if (problem.network->span(a, b, Grade::working) != topology::unreachable) full.join(a, b);
    }
    std::optional<int> least;
    for (int margin = max_margin; margin >= 0; --margin) {
        model.margin = {static_cast<double>(margin)};
        if (!stays_whole(problem, model, full.count())) break;
        least = margin;
    }
    return least;
}

}  // namespace

Fit::Fit(const Problem& problem) : model(problem.options.settings.model) {
    std::vector<Sample> all;
    std::set<Index> placed;
    std::size_t pairs = 0;
    Sample mean{};
    for (const auto& seen : problem.measured) {
        const auto& p = problem.network->node(seen.link.a).point;
        const auto& q = problem.network->node(seen.link.b).point;
        if (!p || !q) continue;
        placed.insert({seen.link.a, seen.link.b});
        ++pairs;
        const double decades = 5 * std::log10(std::max(topology::distance_squared(*p, *q), 1.0));
        for (const auto& loss : {seen.a.loss, seen.b.loss}) {
            if (!loss) continue;
            all.push_back({decades, loss->value});
            mean = {mean.decades + decades, mean.loss + loss->value};
        }
    }
    samples = all.size();
    unheard_pairs = placed.size() * (placed.size() - 1) / 2 - pairs;
    const auto count = static_cast<double>(samples);
    mean = {mean.decades / count, mean.loss / count};
    double spread = 0;
    double together = 0;
    for (const auto& [decades, loss] : all) {
        spread += (decades - mean.decades) * (decades - mean.decades);
        together += (decades - mean.decades) * (loss - mean.loss);
    }
    if (pairs < 3 || spread < 0.01 * count) {
        throw Error(
            "{} measured pair(s) have positions; a fit needs three or more, at differing distances",
            pairs);
    }
    model.exponent = std::round(100 * std::clamp(together / spread, 0.5, 10.0)) / 100;
    const double reference = mean.loss - model.exponent * mean.decades;
    model.reference_loss = {std::round(10 * std::clamp(reference, 0.0, 150.0)) / 10};
    clamped = std::abs(model.exponent - together / spread) > 0.01 ||
              std::abs(model.reference_loss.value - reference) > 0.1;

    std::vector<double> errors;
    for (const auto& [decades, loss] : all) {
        errors.push_back(loss - model.reference_loss.value - model.exponent * decades);
        deviation_db += errors.back() * errors.back() / count;
    }
    deviation_db = std::sqrt(deviation_db);
    std::ranges::sort(errors);
    error_95_db = errors[samples * 95 / 100];
    connecting_margin_db = connecting_margin(problem, model);
    // A link that the model underrates as much as that must still have something for fading.
    const double wanted = std::max<double>(error_95_db, connecting_margin_db.value_or(0)) +
                          model.measured_margin.value / 2;
    model.margin = {std::min<double>(std::ceil(wanted), max_margin)};
}

}  // namespace mlstc::tools
