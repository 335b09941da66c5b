// Damping, as one node sees it. ../recovery_test.cpp has whole clusters.
#include <gtest/gtest.h>

#include "protocol/view/view.hpp"
#include "sim/puppet.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

// The puppet publishes no notice, like a node of the first release.
TEST(Damping, AnOldNodeThatCannotKnowItIsDampedMayStillLead) {
    Puppet puppet;
    puppet.join();
    for (int flaps = 0; flaps < 3; ++flaps) {
        puppet.run(15s);
        puppet.publish(Puppet::handle, presence_part, encode(Presence{}));
        puppet.run(15s);
        puppet.join();
    }
    ASSERT_NE(puppet.log.find("the puppet keeps coming and going"), std::string::npos);
    puppet.join(9);
    puppet.publish(Puppet::handle, presence_part, encode(Presence{{puppet.node_handle}, 1}));
    for (int second = 0; second < 30; ++second) {
        puppet.run(1s);
        ASSERT_EQ(puppet.node.status().leader, "the puppet") << second;
    }
}

TEST(Damping, NodesBehindOneThatDampsItselfAreLeftOutWithIt) {
    Puppet puppet;
    puppet.join();
    puppet.run(10s);
    const Handle far = 8;
    Notice notice;
    notice.damped = {{hash_of_id("the puppet"), puppet.now + 10min}};
    puppet.publish(Puppet::handle, notice_part, encode(notice, puppet.now), 0);
    puppet.publish(far, card_part,
                   encode(Card{"z", 0, far, {}, radio::Position{{}, 500, 0}, false, true}));
    puppet.publish(far, presence_part, encode(Presence{{Puppet::handle}}));
    std::vector watching{puppet.node_handle, far};
    std::ranges::sort(watching);
    puppet.publish(Puppet::handle, presence_part, encode(Presence{watching}));
    puppet.run(20s);
    EXPECT_TRUE(puppet.node.members().at(2).damped_until);
    EXPECT_EQ(puppet.node.status().state, "applied");
}

TEST(Damping, ANoticeThatRepeatsItsBytesStillMovesItsEnd) {
    Clock clock{Time()};
    View view(1);
    Notice notice;
    notice.damped = {{hash_of_id("n1"), clock.now() + 10min}};
    const std::string body = encode(notice, clock.now());
    ASSERT_TRUE(view.publish(clock, notice_part, body));
    Clock later{Time() + 1min};
    view.publish(later, notice_part, body);
    EXPECT_EQ(view.own().notice.damps_until("n1"), Time() + 11min);
}

}  // namespace
}  // namespace mlstc::test
