#include "platform/pause_file.hpp"

#include <gtest/gtest.h>

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;
using protocol::PauseOrder;
using protocol::Time;

const Moment written{Time(1h), 1'800'000'000s};
const PauseOrder order{7, Time(50min)};
const std::string version_1 = "format 1\ncount 7\nuptime-ms 3000000\nclock-ms 1799999400000\nend\n";

TEST(PauseFile, AnOrderKeepsItsTimeThroughARestart) {
    EXPECT_EQ(pause_text(order, written), version_1);
    EXPECT_EQ(parse_pause(version_1, {written.steady + 3h, written.since_1970 + 3h}), order);
    EXPECT_EQ(parse_pause(pause_text({8}, written), written), PauseOrder{8});
}

TEST(PauseFile, AfterARebootOnlyTheCountIsKnown) {
    for (const Moment now : {Moment{Time(30s), written.since_1970 + 1min},
                             {Time(30s), written.since_1970 - 1h + 30s},
                             {Time(2h), written.since_1970 + 5h},
                             {Time(2h), 2h}}) {
        EXPECT_EQ(parse_pause(version_1, now), PauseOrder{7});
    }
}

TEST(PauseFile, OneThatIsCutShortOrDamagedIsRefused) {
    for (std::size_t size = 0; size + 1 < version_1.size(); ++size)
        EXPECT_FALSE(parse_pause(version_1.substr(0, size), written)) << size;
    for (const std::string count : {"-1", "4294967296", "many", ""})
        EXPECT_FALSE(parse_pause("format 1\ncount " + count + "\nend\n", written)) << count;
}

}  // namespace
}  // namespace mlstc::platform
