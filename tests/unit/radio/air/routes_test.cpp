// The routes, repaired after each change, against a plain search from scratch.
#include "radio/air/routes.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

using namespace radio;
using Flows = std::map<std::pair<Index, Index>, std::uint32_t>;
using Costs = std::vector<std::vector<double>>;

Neighbours all_neighbours(const RadioNetwork& network, const LinkModel& model) {
    std::vector<Index> members(network.size());
    std::iota(members.begin(), members.end(), 0);
    return find_neighbours(network, members, model.weakest_link());
}

Costs link_costs(const RadioNetwork& network, const LinkModel& model,
                 const std::vector<Eighths>& powers) {
    const auto signal = [&](Index u, Index v) {
        const auto loss = network.path_loss(u, v);
        return powers[u] + to_eighths(loss ? -loss->value : -1000);
    };
    Costs costs(network.size(), std::vector(network.size(), topology::unreachable));
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < network.size(); ++v) {
            const auto cost = u == v ? 0 : model.route_cost(std::min(signal(u, v), signal(v, u)));
            if (cost != LinkModel::no_link) costs[u][v] = cost;
        }
    }
    return costs;
}

/// Bellman and Ford's search, and then a walk from each node. False if some node has no route.
bool walk_to(const std::vector<Index>& roots, const Costs& costs, bool and_back, Flows& flows) {
    const auto size = static_cast<Index>(costs.size());
    std::vector far(size, topology::unreachable);
    for (const Index root : roots) far[root] = 0;
    for (Index round = 0; round < size; ++round) {
        for (Index u = 0; u < size * size; ++u)
            far[u / size] = std::min(far[u / size], costs[u / size][u % size] + far[u % size]);
    }
    if (std::ranges::max(far) == topology::unreachable) return false;
    for (Index source = 0; source < size; ++source) {
        for (Index u = source, v = 0; far[u] > 0; u = std::exchange(v, 0)) {
            while (costs[u][v] + far[v] != far[u]) ++v;
            ++flows[{u, v}];
            if (and_back) ++flows[{v, u}];
        }
    }
    return true;
}

std::optional<Flows> walked(const Costs& costs, const std::vector<Index>& gateways) {
    Flows flows;
    if (!gateways.empty() && !walk_to(gateways, costs, true, flows)) return std::nullopt;
    for (Index root = 0; gateways.empty() && root < costs.size(); ++root) {
        if (!walk_to({root}, costs, false, flows)) return std::nullopt;
    }
    return flows;
}

Flows flows_of(const Routes& routes) {
    Flows flows;
    for (Index u = 0; u < routes.neighbours().size(); ++u) {
        for (const Neighbour& to : routes.neighbours()[u]) {
            if (to.flows != 0) flows[{u, to.node}] = to.flows;
        }
    }
    return flows;
}

TEST(Routes, FollowAnyChangeOfPowersAndTakeItBack) {
    int compared = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Index size = 2 + random.below(14);
        Survey survey = random_survey(random, random_points(random, size));
        // One measured link, with a different loss each way.
        survey.observations.push_back({{0, 1}, true, {Decibels{80}}, {Decibels{92}}});
        const RadioNetwork network({}, survey);
        AirSettings settings;
        settings.routing = seed % 2 == 0 ? Routing::airtime : Routing::hops;
        const LinkModel model(settings, -85);
        std::vector<Index> gateways;
        for (Index u = 0; u < std::min<Index>(seed % 3, size); ++u) gateways.push_back(u);

        Routes routes(all_neighbours(network, model), model, gateways);
        std::vector<Eighths> kept(size, 15 * one_db);
        auto expected = walked(link_costs(network, model, kept), gateways);
        ASSERT_EQ(routes.restart(kept), expected.has_value());
        for (int move = 0; expected && move < 60; ++move) {
            ASSERT_EQ(flows_of(routes), *expected);
            auto powers = kept;
            for (Index count = 1 + random.below(3); count > 0; --count)
                powers[random.below(size)] = static_cast<int>(random.below(16)) * one_db;
            const auto after = walked(link_costs(network, model, powers), gateways);
            if (!after) continue;
            routes.follow(powers);
            ASSERT_EQ(flows_of(routes), *after);
            ++compared;
            if (random.chance(0.5)) {
                routes.undo();
                continue;
            }
            routes.keep();
            kept = powers;
            expected = after;
        }
    }
    EXPECT_GT(compared, 2000);
}

TEST(Routes, ALargeNetworksTrafficIsSampled) {
    const Index size = 300;
    const RadioNetwork network({}, survey_of(std::vector<Point>(size)));
    const LinkModel model({}, -85);
    Routes routes(all_neighbours(network, model), model, {});
    ASSERT_TRUE(routes.restart(std::vector<Eighths>(size)));
    // On one spot each flow takes a link of its own.
    EXPECT_EQ(flows_of(routes).size(), Routes::max_destinations * (size - 1));
    EXPECT_DOUBLE_EQ(static_cast<double>(routes.flows()) * routes.sampling(), size * (size - 1));
}

}  // namespace
}  // namespace mlstc::test
