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

        const LinkModels alike(model);
        Routes routes(all_neighbours(network, model), alike, gateways);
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

TEST(Routes, WithADemandFollowAnyChangeAsARestartWould) {
    int compared = 0;
    for (unsigned seed = 0; seed < 40; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Index size = 3 + random.below(12);
        const RadioNetwork network({}, survey_of(scattered(random, size)));
        const LinkModel model({}, -85);
        const std::vector<Index> gateways(seed % 2, 0);
        Demand demand{{static_cast<Index>(random.below(size)), anywhere, 1}};
        for (Index from = 0; from < size; from += 1 + random.below(4))
            demand.push_back({from, (from + 1) % size, random.between(0.1, 5)});

        const LinkModels alike(model);
        Routes routes(all_neighbours(network, model), alike, gateways, demand);
        Routes afresh = routes;
        std::vector<Eighths> kept(size, 20 * one_db);
        ASSERT_TRUE(routes.restart(kept));
        for (int move = 0; move < 40; ++move) {
            auto powers = kept;
            powers[random.below(size)] = static_cast<int>(random.below(21)) * one_db;
            if (!afresh.restart(powers)) continue;
            routes.follow(powers);
            ASSERT_EQ(flows_of(routes), flows_of(afresh));
            ++compared;
            if (random.chance(0.5)) {
                routes.undo();
            } else {
                routes.keep();
                kept = powers;
            }
        }
    }
    EXPECT_GT(compared, 1000);
}

TEST(Routes, ADemandTakesAllButTheSilentShare) {
    // At 5 dBm only neighbours on the line hear each other.
    const RadioNetwork line({}, survey_of({{0, 0, 0}, {40, 0, 0}, {80, 0, 0}}));
    const LinkModel model({}, -85);
    const auto shares = [&](const std::vector<Index>& gateways, const Demand& demand) {
        const LinkModels alike(model);
        Routes routes(all_neighbours(line, model), alike, gateways, demand);
        EXPECT_TRUE(routes.restart(std::vector<Eighths>(3, 5 * one_db)));
        std::vector<double> result;
        for (const auto& [link, flows] : flows_of(routes))
            result.push_back(std::round(1000.0 * flows / static_cast<double>(routes.flows())));
        return result;  // In thousandths: 0 to 1, 1 to 0, 1 to 2, and 2 to 1.
    };
    // Each link has two of the six silent pairs.
    EXPECT_EQ(shares({}, {{0, 2, 3}}), (std::vector<double>{900, 50, 900, 50}));
    EXPECT_EQ(shares({}, {{0, 1, 4}, {2, 1, 1}}), (std::vector<double>{730, 50, 50, 220}));
    EXPECT_EQ(shares({}, {{0, anywhere, 1}}), (std::vector<double>{900, 50, 475, 50}));
    // The gateway's link has two of the four silent flows each way, and the other link one.
    const auto by_gateway = shares({0}, {{2, anywhere, 1}, {0, 1, 1}});
    EXPECT_EQ(by_gateway[0], 425 + 75);
    EXPECT_EQ(by_gateway[1], 425 + 75);
    EXPECT_NEAR(by_gateway[3], 425 + 37.5, 1);
    EXPECT_NEAR(shares({0}, {{0, anywhere, 1}})[2], 425 + 37.5, 1);
}

TEST(Routes, ALargeNetworksTrafficIsSampled) {
    const Index size = 300;
    const RadioNetwork network({}, survey_of(std::vector<Point>(size)));
    const LinkModel model({}, -85);
    const LinkModels alike(model);
    Routes routes(all_neighbours(network, model), alike, {});
    ASSERT_TRUE(routes.restart(std::vector<Eighths>(size)));
    // On one spot each flow takes a link of its own.
    EXPECT_EQ(flows_of(routes).size(), Routes::max_destinations * (size - 1));
    EXPECT_DOUBLE_EQ(static_cast<double>(routes.flows()) * routes.sampling(), size * (size - 1));
}

}  // namespace
}  // namespace mlstc::test
