#include "protocol/leader/two_way_levels.hpp"

#include "protocol/links/link_meter.hpp"
#include "protocol/timings.hpp"
#include "topology/graph/spanning_forest.hpp"

namespace mlstc::protocol {
namespace {

using radio::RadioNetwork;
using topology::Index;
using topology::Levels;

/// The power at which a typical node reaches the neighbour after its nearest.
Dbm shortcut_power(const RadioNetwork& network) {
    std::vector<Dbm> powers;
    for (const auto [a, b] : topology::spanning_forest(network)) {
        const auto loss = network.path_loss(a, b);
        if (loss > Decibels{})  // A wire loses nothing.
            powers.push_back(
                network.data_model(a, b).power_for(*loss + Decibels{shortcut_margin_db}));
    }
    if (powers.empty()) return radio::lowest_power;
    std::ranges::sort(powers);
    return powers[powers.size() / 2];
}

/// How many links at this common power lose data and yet pass broadcasts, each weighted by how near
/// it is to the middle of that range.
double lossy_links(const RadioNetwork& network, Dbm power) {
    constexpr double worst_db = (data_lost_from_db + unheard_from_db) / 2;
    const Decibels budget = network.model().for_broadcasts().budget(power);
    double sum = 0;
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < u; ++v) {
            const auto loss = network.path_loss(u, v);
            const double shortfall = loss ? (*loss - budget).value : 0;
            sum += std::max(1 - std::abs(shortfall / worst_db - 1), 0.0);
        }
    }
    return sum;
}

Dbm common_power(const RadioNetwork& network, Dbm full) {
    Dbm best = shortcut_power(network);
    double fewest = lossy_links(network, best);
    for (Dbm power{best.value + 1}; power.value <= full.value - least_saving_db; ++power.value) {
        if (const double count = lossy_links(network, power); count < fewest) {
            best = power;
            fewest = count;
        }
    }
    // Packets come before saving. A long mesh may have such links at every power but the highest.
    const double pairs = network.size() * (network.size() - 1.0) / 2;
    for (const double at_full = lossy_links(network, full); best < full; ++best.value) {
        const double share = full.value - best.value >= least_saving_db ? tolerated_lossy_share : 0;
        if (lossy_links(network, best) <= at_full + share * pairs) break;
    }
    return best;
}

/// Raises each node until it answers all that it hears. No answer is louder than its cause, so one
/// pass from the loudest down will do.
void answer_the_louder(const RadioNetwork& network, Levels& levels) {
    std::vector<bool> done(network.size());
    for (Index turn = 0; turn < network.size(); ++turn) {
        Index loudest = topology::no_node;
        for (Index u = 0; u < network.size(); ++u) {
            if (!done[u] && (loudest == topology::no_node || levels[u] > levels[loudest]))
                loudest = u;
        }
        done[loudest] = true;
        for (Index v = 0; v < network.size(); ++v) {
            const auto loss =
                levels[v] < levels[loudest] ? network.path_loss(v, loudest) : std::nullopt;
            if (!loss) continue;
            if (const auto power = power_to_answer(network.data_model(v, loudest),
                                                   radio::to_dbm(levels[loudest]), *loss))
                levels[v] =
                    std::clamp(radio::milliwatts(*power), levels[v], network.node(v).max_level);
        }
    }
}

}  // namespace

Levels two_way_levels(const RadioNetwork& network, const radio::MeshModel& air,
                      const Config& config, const std::function<bool()>& must_stop) {
    topology::PlanOptions sparse = config.planner;
    sparse.algorithm = topology::Algorithm::mst;
    Levels levels = plan_levels(network, sparse, {});
    Levels full = full_levels(network);
    for (Dbm common = common_power(network, config.limits.max);; ++common.value) {
        for (Index u = 0; u < network.size(); ++u)
            levels[u] = std::clamp(radio::milliwatts(common), levels[u], full[u]);
        answer_the_louder(network, levels);
        if (config.planner.min_capacity == 0 || levels == full) return levels;
        if (must_stop && must_stop()) return full;
        if (air.forecast(levels, 0).shares.capacity >= config.planner.min_capacity) return levels;
    }
}

}  // namespace mlstc::protocol
