// romst-air and common-power, by the airtime model. tests/judge checks them on ns-3.
#include <gtest/gtest.h>

#include <numeric>

#include "base/error.hpp"
#include "radio/air/mesh_model.hpp"
#include "topology/graph/blocks.hpp"
#include "topology/planner.hpp"
#include "unit/radio_layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

struct Mesh {
    explicit Mesh(radio::Survey survey, radio::Routing routing = radio::Routing::airtime)
        : network({}, std::move(survey)),
          air(network, {radio::preset_named(radio::default_preset), routing}) {}

    Levels plan(Algorithm algorithm, double min_capacity, RunOptions run = {}) {
        options.algorithm = algorithm;
        options.min_capacity = min_capacity;
        run.air = &air;
        return plan_levels(network, options, run);
    }
    radio::Forecast forecast(const Levels& levels) const { return air.forecast(levels, 0); }
    Graph solid(const Levels& levels) const { return induced_graph(network, levels, Grade::solid); }

    radio::RadioNetwork network;
    radio::MeshModel air;
    PlanOptions options{.effort = 0.1};
};

radio::Survey village(unsigned seed, Index size) {
    Random random(seed);
    return survey_of(scattered(random, size, 600));
}

TEST(RomstAir, KeepsTheMarginsTheLimitsAndTheCapacityWithAnyOptions) {
    for (unsigned seed = 0; seed < 150; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        const Index size = 1 + random.below(24);
        radio::Survey survey = random_survey(random, random_points(random, size));
        survey.sites[0].limits.min = survey.sites[0].limits.max;
        if (size > 2) survey.observations.push_back({{1, 2}, true, {radio::Decibels{95}}});
        Mesh mesh(survey, seed % 2 == 0 ? radio::Routing::airtime : radio::Routing::hops);
        set_random_objective(random, mesh.network);
        mesh.options.effort = seed % 10 == 0 ? 0 : 0.02;
        mesh.options.redundancy = random.chance(0.3) ? 2 : 1;
        const double asked = std::array{0.0, 0.5, 0.8, 1.0}.at(random.below(4));
        const Levels full = full_levels(mesh.network);
        for (const Algorithm algorithm : {Algorithm::romst_air, Algorithm::common_power}) {
            const Levels levels = mesh.plan(algorithm, asked);
            const radio::Forecast forecast = mesh.forecast(levels);
            EXPECT_GE(forecast.shares.capacity, asked);
            EXPECT_GT(forecast.shares.capacity, 0);
            EXPECT_TRUE(algorithm == Algorithm::common_power ||
                        forecast.objective_share <= 1 + 1e-9);
            for (const Grade grade : {Grade::solid, Grade::working}) {
                EXPECT_EQ(Blocks(induced_graph(mesh.network, levels, grade)).pieces(),
                          Blocks(induced_graph(mesh.network, full, grade)).pieces());
            }
            for (Index u = 0; u < size; ++u) {
                EXPECT_GE(levels[u], mesh.network.node(u).min_level);
                EXPECT_LE(levels[u], mesh.network.node(u).max_level);
                if (mesh.options.redundancy == 1) continue;
                EXPECT_EQ(pieces_without(mesh.solid(levels), u),
                          pieces_without(mesh.solid(full), u));
            }
        }
    }
}

TEST(RomstAir, BeatsCommonPowerAndRomstPlus) {
    for (unsigned seed = 0; seed < 6; ++seed) {
        SCOPED_TRACE(seed);
        Mesh mesh(village(seed, 20),
                  seed % 2 == 0 ? radio::Routing::airtime : radio::Routing::hops);
        const auto energy = [&](Algorithm algorithm, double asked) {
            return mesh.forecast(mesh.plan(algorithm, asked)).shares.radiated;
        };
        EXPECT_LT(energy(Algorithm::romst_air, 0.7), energy(Algorithm::common_power, 0.7));
        EXPECT_LT(energy(Algorithm::romst_air, 0), energy(Algorithm::romst_plus, 0));
    }
}

TEST(RomstAir, ADenseNetworkGetsAQuietPlanHoweverLittleWorkIsAllowed) {
    Random random(1);
    Mesh mesh(survey_of(scattered(random, 120, 30)));
    const auto energy = [&](Algorithm algorithm, double asked) {
        return mesh.forecast(mesh.plan(algorithm, asked)).shares.radiated;
    };
    for (const auto& [effort, asked] : {std::pair{0.0, 0.0}, {0.05, 0.7}}) {
        mesh.options.effort = effort;
        EXPECT_LE(energy(Algorithm::romst_air, asked), energy(Algorithm::common_power, asked));
    }
}

TEST(RomstAir, TheSeedAloneDecidesOnAnyMachineAndAStopLeavesAValidPlan) {
    Mesh mesh(village(1, 12));
    std::vector<int> powers;
    for (const double level : mesh.plan(Algorithm::romst_air, 0.7))
        powers.push_back(radio::to_dbm(level).value);
    // As found on x86-64. A change to the model or the search may change them, but no CPU may.
    EXPECT_EQ(powers, (std::vector{14, 14, 14, 14, 11, 14, 13, 14, 14, 15, 14, 14}));

    mesh.options.effort = 1000;
    for (const int patience : {1, 3}) {
        int asked = 0;
        const Levels cut =
            mesh.plan(Algorithm::romst_air, 0.7, {{}, {}, [&] { return ++asked == patience; }});
        EXPECT_EQ(asked, patience);
        EXPECT_EQ(Blocks(mesh.solid(cut)).pieces(), 1U);
        EXPECT_GE(mesh.forecast(cut).shares.capacity, 0.7);
    }
}

TEST(RomstAir, ANewcomerChangesFewNodesOfThePlanInForce) {
    for (const double asked : {0.0, 0.7}) {
        radio::Survey survey = village(7, 30);
        Levels before = Mesh(survey).plan(Algorithm::romst_air, asked);
        survey.sites.push_back({radio::Position{{}, 60, 140}});
        before.push_back(0);
        Mesh mesh(survey);
        const auto changes = [&](const Levels& after) {
            return std::inner_product(after.begin(), after.end(), before.begin(), 0, std::plus(),
                                      std::not_equal_to());
        };
        const Levels warm = mesh.plan(Algorithm::romst_air, asked, {before});
        const Levels cold = mesh.plan(Algorithm::romst_air, asked);
        const int a_quarter = 31 / 4;
        EXPECT_LE(changes(warm), a_quarter);
        EXPECT_LT(changes(warm), changes(cold));
        EXPECT_GE(mesh.forecast(warm).shares.capacity, asked);
        // To change a tenth of the nodes must gain 5%, so to change them all must gain half.
        EXPECT_LT(mesh.forecast(warm).shares.radiated, 1.5 * mesh.forecast(cold).shares.radiated);
    }
}

TEST(RomstAir, APlanInForceThatLacksTheCapacityIsNotKept) {
    Mesh mesh(village(2, 20));
    const Levels quiet = mesh.plan(Algorithm::romst_air, 0);
    ASSERT_LT(mesh.forecast(quiet).shares.capacity, 0.7);
    const radio::Shares after = mesh.forecast(mesh.plan(Algorithm::romst_air, 0.9, {quiet})).shares;
    EXPECT_GE(after.capacity, 0.9);
    EXPECT_LT(after.radiated, 0.9);
}

TEST(RomstAir, SparesTheBatteriesAndTheDevice) {
    Mesh mesh(village(3, 20));
    const Levels unaware = mesh.plan(Algorithm::romst_air, 0);
    std::vector<Role> roles(20);
    for (Index u = 0; u < 20; u += 2) roles[u].battery = mains;
    for (const auto& [gamma, some_roles] : {std::pair{0.0, roles}, {122, std::vector<Role>(20)}}) {
        mesh.network.set_objective(gamma, some_roles);
        EXPECT_LT(mesh.forecast(mesh.plan(Algorithm::romst_air, 0)).objective_share,
                  0.8 * mesh.forecast(unaware).objective_share);
    }
}

TEST(CommonPower, IsTheLowestThatKeepsTheMarginsAndTheCapacity) {
    Mesh mesh(village(4, 16));
    for (const double asked : {0.0, 0.6, 0.9}) {
        const Levels levels = mesh.plan(Algorithm::common_power, asked);
        EXPECT_EQ(levels, Levels(16, levels[0]));
        for (int lower = 0; lower < radio::to_dbm(levels[0]).value; ++lower) {
            const Levels all(16, radio::milliwatts({lower}));
            EXPECT_TRUE(Blocks(mesh.solid(all)).pieces() > 1 ||
                        mesh.forecast(all).shares.capacity < asked);
        }
    }
}

TEST(CommonPower, IsTheSameInEveryPiece) {
    // 50 m needs 16 dBm with the default margin. The last node has no link.
    Mesh mesh(survey_of({{0, 0, 0}, {2, 0, 0}, {9000, 0, 0}, {9050, 0, 0}, {0, 9000, 0}}));
    Levels expected(4, radio::milliwatts({16}));
    expected.push_back(100);
    EXPECT_EQ(mesh.plan(Algorithm::common_power, 0), expected);
}

TEST(RomstAir, NeedsAnAirtimeModel) {
    EXPECT_THROW(plan_levels(paper_layout("uniform-8-0"), {Algorithm::romst_air}, {}), Error);
}

}  // namespace
}  // namespace mlstc::test
