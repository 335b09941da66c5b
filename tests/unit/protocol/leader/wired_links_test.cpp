#include <gtest/gtest.h>

#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

constexpr const char* bridged = "link flooded\nnoise 0\npositions off\ncable n3 n4\n";

TEST(WiredLinks, IslandsThatACableJoinsBothSave) {
    World world(six, std::string(bridged) + "wall w 90,-9 90,9 60", 1);
    world.run(2min);
    for (Index u = 0; u < six.size(); ++u) {
        EXPECT_EQ(world.status(u).members, six.size());
        EXPECT_EQ(world.power(u), measured_power(35)) << u;
    }
}

TEST(WiredLinks, PullingANamedCableBringsTheRadiosBack) {
    const std::vector<Point> far{{0, 0, 0}, {20, 0, 0}, {40, 0, 0}, {100, 0, 0}, {120, 0, 0}};
    World world(far, bridged, 1, [](sim::Setup& setup) {
        setup.sites[2].config.wires = {{0xc3}, {0xc4}};
        setup.sites[3].config.wires = {{0xc4}, {0xc3}};
    });
    world.run(2min);
    EXPECT_EQ(world.power(2), measured_power(20));
    world.now("remove-cable n3 n4");
    world.run(2min);
    EXPECT_EQ(world.status(0).members, far.size());
    EXPECT_GE(world.power(2), measured_power(60));
    EXPECT_FALSE(world.observer.split_since());
    EXPECT_LE(world.observer.outcome().longest_split, 20s);
}

}  // namespace
}  // namespace mlstc::test
