// Station dumps and interface lists, as the drivers' source makes them.
#include <gtest/gtest.h>
#include <linux/nl80211.h>
#include <netlink/attr.h>
#include <netlink/msg.h>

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

/// An answer as the kernel would give it.
struct Answer {
    void nest(int type, const std::function<void()>& fill) const {
        nlattr* start = nla_nest_start(message.get(), type);
        fill();
        nla_nest_end(message.get(), start);
    }
    template <typename Value>
    void put(int type, Value value) const {
        nla_put(message.get(), type, sizeof value, &value);
    }
    Attributes attributes() const {
        nlmsghdr* header = nlmsg_hdr(message.get());
        return {nlmsg_attrdata(header, 0), nlmsg_attrlen(header, 0)};
    }

    std::unique_ptr<nl_msg, void (*)(nl_msg*)> message{nlmsg_alloc(), nlmsg_free};
};

/// The signal of a station whose driver gives these attributes.
std::optional<int> signal_from(const std::map<int, std::int8_t>& attributes) {
    const Answer answer;
    answer.nest(NL80211_ATTR_STA_INFO, [&] {
        for (const auto& [type, dbm] : attributes) answer.put(type, dbm);
    });
    return Nl80211::read_station(answer.attributes()).signal_dbm;
}

TEST(Limit, OfOtherStationsIsThatOfTheRuleForTheChannel) {  // mt7915 lowers the channel's own.
    const Answer domain;
    const auto rule = [&](int from_mhz, int to_mhz, int dbm) {
        domain.nest(from_mhz, [&] {
            domain.put(NL80211_ATTR_FREQ_RANGE_START, from_mhz * 1000);
            domain.put(NL80211_ATTR_FREQ_RANGE_END, to_mhz * 1000);
            domain.put(NL80211_ATTR_POWER_RULE_MAX_EIRP, dbm * 100);
        });
    };
    domain.nest(NL80211_ATTR_REG_RULES, [&] {
        rule(5150, 5250, 23);
        rule(5470, 5725, 30);
    });
    const auto limit = [&](std::uint32_t mhz) {
        return Nl80211::read_limit(domain.attributes(), {"mesh0", 1, 0, 1, Mode::mesh, mhz});
    };
    EXPECT_EQ(limit(5180), Dbm{23});
    EXPECT_EQ(limit(5500), Dbm{30});
    EXPECT_EQ(limit(2412), std::nullopt);
    domain.put(NL80211_ATTR_WIPHY, 1);
    EXPECT_EQ(limit(5180), std::nullopt) << "the domain is another radio's";
}

TEST(Stations, WithNoSampleHaveNoSignalWhateverTheAverageSays) {  // ath11k
    constexpr int last = NL80211_STA_INFO_SIGNAL;
    constexpr int average = NL80211_STA_INFO_SIGNAL_AVG;
    EXPECT_EQ(signal_from({{last, 0}, {average, -95}}), std::nullopt);
    EXPECT_EQ(signal_from({{last, -61}, {average, -70}}), -61);
    EXPECT_EQ(signal_from({{average, -70}}), -70);
}

TEST(Phy, IsTheNewestThatTheBandTheModeAndTheWidthAllow) {
    using radio::Phy;
    using radio::Standard;
    const auto phy = [](Mode mode, std::uint32_t mhz, std::optional<int> width,
                        Nl80211::Band band) {
        return phy_of({"mesh0", 1, 0, 1, mode, mhz, {}, width}, band);
    };
    const Nl80211::Band ath10k{{}, 3, 3, 0};
    const Nl80211::Band mt7915{{}, 4, 4, 2};
    EXPECT_EQ(phy(Mode::mesh, 5180, 80, ath10k), (Phy{Standard::ac, 80, 3}));
    EXPECT_EQ(phy(Mode::mesh, 5180, 20, ath10k), (Phy{Standard::ac, 20, 3}));
    EXPECT_EQ(phy(Mode::mesh, 2412, 40, ath10k), (Phy{Standard::n, 40, 3}));
    EXPECT_EQ(phy(Mode::ibss, 5180, 40, ath10k), (Phy{Standard::n, 40, 3}));
    EXPECT_EQ(phy(Mode::ibss, 5180, 80, ath10k), (Phy{Standard::ac, 80, 3}));
    EXPECT_EQ(phy(Mode::mesh, 2412, 20, mt7915), (Phy{Standard::ax, 20, 2}));
    EXPECT_EQ(phy(Mode::mesh, 5180, 0, mt7915), Phy{Standard::legacy});
    EXPECT_EQ(phy(Mode::mesh, 5180, {}, mt7915), std::nullopt);
}

using Names = std::vector<std::string>;

Names sharers_among(std::vector<Nl80211::Device> others) {
    const Nl80211::Device& mesh =
        others.emplace_back(Nl80211::Device{"mesh0", 1, 0, 1, Mode::mesh, 5180});
    const Siblings siblings = siblings_of(mesh, others);
    Names names;
    for (const auto& sharer : siblings.sharers) names.push_back(sharer.name);
    if (siblings.other_band) names.push_back(*siblings.other_band + " on another band");
    return names;
}

TEST(Sharers, AreOfEveryKindButAMonitor) {
    for (const Mode mode :
         {Mode::access_point, Mode::station, Mode::wds, Mode::mesh, Mode::ibss, Mode::other})
        EXPECT_EQ(sharers_among({{"x0", 2, 0, 2, mode, 5180}}), Names{"x0"});
    EXPECT_EQ(sharers_among({{"mlo0", 2, 0, 2, Mode::access_point}}), Names{"mlo0"});
    EXPECT_EQ(sharers_among({{"mon0", 2, 0, 2, Mode::monitor, 5180}}), Names{});
}

TEST(Sharers, WorkWhileTheyAreUpAndHaveJoinedOrAreSearching) {
    const Nl80211::Device tuned{"x0", 2, 0, 2, Mode::station, 5180};
    const Nl80211::Device untuned{"x0", 2, 0, 2, Mode::station};
    EXPECT_EQ(activity_of(tuned, LinkState::up, 1h), Activity::joined);
    EXPECT_EQ(activity_of(tuned, LinkState::down, 1s), Activity::none) << "brcmfmac";
    EXPECT_EQ(activity_of(untuned, LinkState::running, 1h), Activity::joined) << "Wi-Fi 7";
    EXPECT_EQ(activity_of(untuned, LinkState::up, 5min), Activity::searching);
    EXPECT_EQ(activity_of(untuned, LinkState::up, 1h), Activity::none);
}

TEST(Sharers, AreOnTheSameWiphyAndToldApartByBand) {  // mt7996
    EXPECT_EQ(sharers_among({{"ap9", 9, 1, 9, Mode::access_point, 5180}}), Names{});
    for (const std::uint32_t mhz : {2412, 5955})
        EXPECT_EQ(sharers_among({{"ap1", 2, 0, 2, Mode::access_point, mhz}}),
                  Names{"ap1 on another band"});
}

}  // namespace
}  // namespace mlstc::platform
