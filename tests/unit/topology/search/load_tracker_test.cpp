#include <gtest/gtest.h>

#include <set>

#include "topology/graph/blocks.hpp"
#include "topology/search/pair_tracker.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

void follow_random_changes(LoadTracker& tracker, Graph graph, Random& random,
                           std::span<const Index> gateways) {
    for (int step = 0; step < 60; ++step) {
        Graph changed = graph;
        std::set<Link> links;
        const auto present = graph.links();
        for (auto count = random.below(3); count > 0; --count)
            links.insert(present[random.below(present.size())]);
        for (auto count = random.below(3); count > 0; --count) {
            const Index u = random.below(graph.size());
            links.emplace(u, (u + 1 + random.below(graph.size() - 1)) % graph.size());
        }
        for (const auto& [a, b] : links) changed.set(a, b, !graph.has(a, b));
        if (Blocks(changed).pieces() > 1) continue;
        ASSERT_TRUE(tracker.toggle(std::vector(links.begin(), links.end())));
        ASSERT_EQ(tracker.load(), worst_load(changed, gateways));
        if (random.chance(0.5)) {
            tracker.keep();
            graph = changed;
        } else {
            tracker.undo();
        }
        ASSERT_EQ(tracker.load(), worst_load(graph, gateways));
    }
}

TEST(LoadTracker, EachUpdateMatchesAFullRecomputation) {
    for (unsigned seed = 0; seed < 90; ++seed) {
        SCOPED_TRACE(seed);
        Random random(seed);
        Graph graph(2 + random.below(seed % 10 < 3 ? 90 : 20));
        for (Index u = 1; u < graph.size(); ++u) {
            for (auto count = 1 + random.below(2); count > 0; --count)
                graph.set(u, u - 1 - random.below(std::min(u, 5U)), true);
        }
        PaperNetwork network(std::vector<Point>(graph.size()));
        std::vector<Role> roles(graph.size());
        roles.front().gateway = roles.back().gateway = seed % 3 == 0;
        network.set_objective(0, roles);
        const auto tracker = seed % 3 == 1 ? std::make_unique<PairTracker<std::int16_t>>(graph)
                                           : track_load(network, graph);
        follow_random_changes(*tracker, graph, random, gateways_of(network));
    }
}

// A search ends when its work is spent, so other work would mean another plan.
TEST(LoadTracker, CountsTheSameWorkOnEveryProcessor) {
    Random random(1);
    Graph graph(60);
    for (Index u = 1; u < graph.size(); ++u) {
        for (int i = 0; i < 2; ++i) graph.set(u, u - 1 - random.below(std::min(u, 9U)), true);
    }
    PairTracker<std::uint8_t> narrow(graph);
    PairTracker<std::int16_t> wide(graph);
    for (const Link link : graph.links()) {
        for (LoadTracker* tracker : std::array<LoadTracker*, 2>{&narrow, &wide}) {
            tracker->toggle(std::vector{link, Link(0, 59)});
            tracker->undo();
        }
    }
    // What x86-64 counts.
    EXPECT_EQ(narrow.take_work(), 674500U);
    EXPECT_EQ(wide.take_work(), 987068U);
}

TEST(LoadTracker, RefusesADistanceThatItsBytesCannotHold) {
    Graph ring(200);
    for (Index u = 0; u < 200; ++u) ring.set(u, (u + 1) % 200, true);
    PairTracker<std::uint8_t> tracker(ring);
    EXPECT_FALSE(tracker.toggle(std::vector{Link(0, 1)}));
    tracker.undo();
    ASSERT_TRUE(tracker.toggle(std::vector{Link(0, 70)}));
    ring.set(0, 70, true);
    EXPECT_EQ(tracker.load(), worst_load(ring));
}

}  // namespace
}  // namespace mlstc::test
