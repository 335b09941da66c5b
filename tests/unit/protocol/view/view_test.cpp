#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST(Protocol, ADuplicateIdIsNamedOnceAndARestartIsNotTakenForOne) {
    for (const bool twin : {true, false}) {
        World world(line, twin ? "" : "at 20s restart n5\nat 40s restart n5", 1,
                    [&](sim::Setup& setup) {
                        if (twin) setup.sites[4].config.name = "n2";
                    });
        int warnings = 0;
        world.simulation.on_note = [&](Index index, const protocol::Note& note) {
            warnings += index == 0 && note.text.starts_with("duplicate node id 'n") ? 1 : 0;
        };
        world.run(5min);
        EXPECT_EQ(warnings, twin ? 1 : 0);
        EXPECT_TRUE(world.observer.settled());
    }
}

TEST(Protocol, ARestartWhileACrowdFormsIsNotTakenForADuplicateId) {
    Random random(2);
    World world(make_places(Shape::dense, 80, random), "loss 10%\nat 12s restart n43", 2);
    int warnings = 0;
    world.simulation.on_note = [&](Index, const protocol::Note& note) {
        warnings += note.text.starts_with("duplicate node id") ? 1 : 0;
    };
    world.run(2min);
    EXPECT_EQ(warnings, 0);
    EXPECT_TRUE(world.observer.settled());
}

TEST(Limits, AnOverfullClusterStaysAtSafePowerAndItsViewIsBounded) {
    Puppet puppet;
    puppet.join();
    puppet.publish(Puppet::handle, presence_part, encode(Presence{{puppet.node_handle, 8}}));
    for (Handle node = 8; node < 5000; ++node) {
        puppet.publish(node, card_part, encode(Card{"x" + std::to_string(node)}));
        puppet.publish(node, presence_part, encode(Presence{{node - 1, node + 1}}));
    }
    puppet.run(20s);
    const Status status = puppet.node.status();
    EXPECT_EQ(status.members, 2 * max_members);
    EXPECT_EQ(status.reason, "the cluster has more than 1024 nodes");
    EXPECT_EQ(status.power.value, full_power);
}

}  // namespace
}  // namespace mlstc::test
