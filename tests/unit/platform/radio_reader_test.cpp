// Station dumps and interface lists, as the drivers' source makes them.
#include <gtest/gtest.h>

#include "platform/radio_reader.hpp"

namespace mlstc::platform {
namespace {

using namespace std::chrono_literals;
using Mode = Nl80211::Device::Mode;

RadioState state_of(Mode mode, const std::vector<Nl80211::StationInfo>& stations) {
    RadioState state;
    add_stations(state, mode, stations);
    return state;
}

TEST(Stations, WithNoInactiveTimeAreKeptButShareNoSignal) {  // brcmfmac in IBSS
    const auto pair = state_of(Mode::ibss, {{1, {}, -60}}).stations;
    ASSERT_EQ(pair.size(), 1U);
    EXPECT_EQ(pair[0].signal_dbm, -60);
    const auto trio = state_of(Mode::ibss, {{1, {}, -60}, {2, {}, -60}}).stations;
    ASSERT_EQ(trio.size(), 2U);
    EXPECT_FALSE(trio[0].signal_dbm || trio[1].signal_dbm);
    EXPECT_TRUE(trio[0].linked && trio[1].linked);
}

TEST(Stations, WithNoInactiveTimeShareOneSetOfCounters) {  // brcmfmac in IBSS
    const protocol::RadioCounters::Direction all{.packets = 900};
    const auto links =
        state_of(Mode::ibss, {{1, {}, -60, false, all}, {2, {}, -60, false, all}}).counters.links;
    ASSERT_EQ(links.size(), 1U);
    EXPECT_EQ(links[0].station, 0U);
    EXPECT_EQ(links[0].sent.packets, 900U);
    EXPECT_EQ(state_of(Mode::ibss, {{1, 10ms, -60}, {2, 9s, -60}}).counters.links.size(), 2U);
}

TEST(Stations, AreLinkedOnlyAsMeshPeersAndHeardOnlyWhileActive) {
    const RadioState mesh =
        state_of(Mode::mesh, {{1, 10ms, -60, true}, {2, 10ms, -60, false}, {3, 9s, -60, true}});
    ASSERT_EQ(mesh.stations.size(), 2U);
    EXPECT_TRUE(mesh.stations[0].linked);
    EXPECT_FALSE(mesh.stations[1].linked);
    EXPECT_FALSE(state_of(Mode::access_point, {{1, 10ms, -60}}).stations.at(0).linked);
}

TEST(Sharers, AreOnTheSameWiphyAndToldApartByBand) {  // mt7996
    const Nl80211::Device mesh{"mesh0", 1, 0, 1, Mode::mesh, 5180};
    const Nl80211::Device elsewhere{"ap9", 9, 1, 9, Mode::access_point, 5180};
    EXPECT_EQ(sharers_of(mesh, {mesh, elsewhere}), Sharers{});
    EXPECT_EQ(sharers_of(mesh, {mesh, {"ap0", 2, 0, 2, Mode::access_point, 5180}}),
              (Sharers{"ap0", {}}));
    for (const std::uint32_t mhz : {2412, 5955}) {
        EXPECT_EQ(sharers_of(mesh, {mesh, {"ap1", 2, 0, 2, Mode::access_point, mhz}}),
                  (Sharers{{}, "ap1"}));
    }
}

}  // namespace
}  // namespace mlstc::platform
