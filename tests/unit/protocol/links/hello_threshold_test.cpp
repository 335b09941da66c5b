#include "protocol/links/hello_threshold.hpp"

#include <gtest/gtest.h>

#include "base/random.hpp"

namespace mlstc::protocol {
namespace {

class Hellos : public testing::Test {
protected:
    /// Each arrives by this chance. Gives how often the threshold changed.
    int send(int count, int signal_dbm, double chance) {
        int changes = 0;
        for (int i = 0; i < count; ++i)
            changes += threshold.count(now += 2s, signal_dbm, 1, random.chance(chance) ? 1 : 0, -85)
                           ? 1
                           : 0;
        return changes;
    }

    HelloThreshold threshold;
    Random random{1};
    Time now;
};

TEST_F(Hellos, ThatAreLostOnlyWhenWeakSetAThresholdThatOutlastsTheRaise) {
    send(25, -66, 1);
    EXPECT_EQ(send(60, -79, 0.5), 1);
    EXPECT_EQ(threshold.dbm(), -79);
    EXPECT_EQ(send(40'000, -73, 1), 0);
    send(300'000, -73, 1);
    EXPECT_FALSE(threshold.dbm()) << "after days it is tried again";
}

TEST_F(Hellos, ThatAreLostAtAnySignalSetNone) {
    for (int mesh = 0; mesh < 200; ++mesh) {
        threshold = {};
        send(10, -66, 0.8);
        EXPECT_EQ(send(500, -79, 0.8), 0) << mesh;
    }
}

TEST_F(Hellos, ThatMorePowerDoesNotSaveEndTheThreshold) {
    send(200, -79, 0.35);
    ASSERT_EQ(threshold.dbm(), -79);
    send(200, -68, 0.35);
    EXPECT_FALSE(threshold.dbm());
}

TEST_F(Hellos, ThatAreLostNearTheSensitivitySetNone) {
    send(50, -66, 1);
    EXPECT_EQ(send(500, -84, 0.4), 0);
}

}  // namespace
}  // namespace mlstc::protocol
