#include <gtest/gtest.h>

#include <algorithm>

#include "topology/graph/spanning_forest.hpp"
#include "unit/layouts.hpp"

namespace mlstc::test {
namespace {

using namespace topology;

std::vector<Link> kruskal(const Network& network) {
    std::vector<std::pair<double, Link>> all;
    for (Index u = 0; u < network.size(); ++u) {
        for (Index v = 0; v < u; ++v)
            all.emplace_back(network.span(u, v, Grade::solid), Link(u, v));
    }
    std::sort(all.begin(), all.end());
    Pieces pieces(network.size());
    std::vector<Link> forest;
    for (const auto& [span, link] : all) {
        if (span != unreachable && pieces.join(link.a, link.b)) forest.push_back(link);
    }
    std::sort(forest.begin(), forest.end());
    return forest;
}

TEST(SpanningForest, EqualsKruskalOverAllPairsTiesIncluded) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        Random random(seed);
        const PaperNetwork network(random_points(random, random.below(150)),
                                   seed % 2 == 0 ? unreachable : 0.75);
        ASSERT_EQ(spanning_forest(network), kruskal(network)) << "seed " << seed;
    }
}

}  // namespace
}  // namespace mlstc::test
