#include <fmt/core.h>
#include <gtest/gtest.h>

#include "base/random.hpp"
#include "platform/gpsd.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;

class Gps : public testing::Test {
protected:
    void fix(double metres_north, double speed = 0) {
        now += 1s;
        filter.read(
            fmt::format(
                R"({{"class":"TPV","mode":3,"time":"{}","lat":{},"lon":11,"eph":12,"speed":{}}})",
                stamp += tick, 48 + metres_north / 111'200, speed),
            now);
    }
    double north() const { return (filter.position(now)->y - 48) * 111'200; }

    FixFilter filter;
    protocol::Time now;
    int stamp = 0;
    int tick = 1;
};

TEST_F(Gps, JitterAndWildFixesMoveNothingButAWalkDoes) {
    Random random(1);
    fix(0);
    for (int i = 0; i < 3000; ++i) {
        fix(i % 100 == 50 ? 900 : 3 * random.normal());
        ASSERT_EQ(north(), 0);
    }
    for (int i = 1; i <= 20; ++i) fix(1.5 * i, 1.5);
    EXPECT_NEAR(north(), 30, 8);
}

TEST_F(Gps, AFixThatIsOnlyRepeatedGoesStale) {
    fix(0);
    tick = 0;
    for (int i = 0; i < 30; ++i) fix(0);
    EXPECT_TRUE(filter.position(now));
    fix(0);
    EXPECT_FALSE(filter.position(now));
}

TEST_F(Gps, WhatIsNoFixIsPassedOver) {
    for (const char* line :
         {R"({"class":"TPV","mode":1,"lat":48,"lon":11})", R"({"class":"TPV","mode":3})",
          R"({"class":"TPV","mode":3,"lat":0,"lon":0})",
          R"({"class":"TPV","mode":3,"lat":"48","lon":11})",
          R"({"class":"TPV","mode":3,"lat":91,"lon":11})", R"({"class":"TPV","mo)", R"(["TPV"])"}) {
        filter.read(line, now);
        EXPECT_FALSE(filter.position(now)) << line;
    }
}

}  // namespace
}  // namespace mlstc::platform
