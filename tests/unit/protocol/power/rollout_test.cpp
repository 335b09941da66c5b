#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

TEST(Security, ANodeObeysItsOwnLimitsWhateverTheLeaderSays) {
    const int min = 3;
    const int max = 12;
    for (const auto& [ordered, expected] : {std::pair{-50, min}, {55, max}}) {
        Puppet puppet({"real", 0, 0, {{min}, {max}}});
        puppet.join(9);
        puppet.manner.set_plan(5);
        puppet.manner.set_stage(wire::APPLIED);
        const ClusterPlan plan{
            5, {}, {{Puppet::handle, {0}, 0}, {puppet.node_handle, {ordered}, 0}}};
        puppet.publish(Puppet::handle, first_plan_part, encode(plan)[0]);
        puppet.publish(Puppet::handle, presence_part, encode(Presence{{puppet.node_handle}, 2, 5}));
        puppet.run(2s);
        EXPECT_EQ(puppet.node.status().state, "applied");
        EXPECT_EQ(puppet.node.status().power.value, expected);
    }
}

TEST(Rollout, ALowerPowerIsGivenUpUnlessTheLeaderIsConfirmed) {
    Puppet puppet;
    puppet.join(9);
    const int planned = 4;
    const ClusterPlan plan{5, {}, {{Puppet::handle, {0}, 0}, {puppet.node_handle, {planned}, 0}}};
    puppet.publish(Puppet::handle, first_plan_part, encode(plan)[0]);
    puppet.publish(Puppet::handle, presence_part, encode(Presence{{puppet.node_handle}, 2}));
    puppet.run(5s);
    EXPECT_EQ(puppet.node.status().power.value, full_power)
        << "lowered before the other node was ready";
    puppet.publish(Puppet::handle, presence_part, encode(Presence{{puppet.node_handle}, 2, 5}));
    puppet.run(15s);
    EXPECT_EQ(puppet.node.status().power.value, planned);
    puppet.run(1s);
    EXPECT_EQ(puppet.node.status().state, "fallback");
    EXPECT_EQ(puppet.node.status().power.value, full_power);
}

TEST(Protocol, AllGoToSafePowerWhenTheLeaderIsLost) {
    World world(line, "at 20s crash n1", 1);
    world.observer.run_until(20s);
    EXPECT_EQ(world.power(4), modelled_power(10));
    while (world.status(4).leader == "n1") world.run(50ms);
    const Duration link_lost =
        silence_before_check(one_hop_hello_interval) + checks_until_lost * check_interval;
    const Duration gossip = 1300ms;
    EXPECT_LE(world.simulation.now(), 20s + link_lost + gossip);
    EXPECT_EQ(world.power(4), full_power);
}

}  // namespace
}  // namespace mlstc::test
