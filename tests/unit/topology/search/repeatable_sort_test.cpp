#include "topology/search/repeatable_sort.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "base/random.hpp"

namespace mlstc::test {
namespace {

TEST(RepeatableSort, OrdersTiesAsTheFirstReleaseDid) {
    Random random(1);
    std::uint64_t digest = 0;
    for (std::size_t size = 0; size < 300; ++size) {
        std::vector<std::uint32_t> keys(size);
        for (auto& key : keys) key = random.below(1 + size % 9);
        std::vector<std::uint32_t> items(size);
        std::iota(items.begin(), items.end(), 0);
        const auto less = [&](std::uint32_t a, std::uint32_t b) { return keys[a] > keys[b]; };
        topology::repeatable_sort(std::span(items), less);
        ASSERT_TRUE(std::ranges::is_sorted(items, less));
        for (const auto item : items) digest = mix(digest + item);
    }
    // What std::sort of GCC 12's library gives.
    EXPECT_EQ(digest, 4260735094467650851U);
}

}  // namespace
}  // namespace mlstc::test
