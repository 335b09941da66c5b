// These texts and bytes outlive a release, and must stay readable. Add to them, but never change
// them.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "protocol/leader/plan_settings.hpp"
#include "protocol/wire/envelope.hpp"
#include "protocol/wire/notice.hpp"
#include "protocol/wire/records.hpp"

namespace mlstc::test {
namespace {

using namespace std::string_literals;

TEST(Stored, AKeyFileHoldsUpToFourKeys) {
    const std::string key = "aB" + std::string(62, '0');
    EXPECT_EQ(protocol::parse_keys("# ours\n " + key + " # new\n\n" + key),
              (protocol::Keys{{0xab}, {0xab}}));
    for (const std::string& bad :
         {""s, key + "0", key.substr(2), "zz" + key.substr(2), std::string(64, '0'),
          fmt::format("{0}\n{0}\n{0}\n{0}\n{0}", key)}) {
        EXPECT_THROW(protocol::parse_keys(bad), Error) << bad;
    }
}

std::string hex(const std::string& bytes) {
    std::string text;
    for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
    return text;
}

TEST(Stored, TheWireIsTheSameOnEveryMachine) {
    using namespace protocol;
    // The example in docs/wire.md.
    EXPECT_EQ(hex(seal({Key{1}}, {1, true, 0x0102030405060708, 9}, "\x0d\x78\x56\x34\x12\x10\x28")),
              "81010203040506070800000009a13c06f04338184b7fd96da7295193d3c759de9418acaf");
    EXPECT_EQ(hex(encode(Card{
                  "a", 1, 2, {{-3}, {20}}, radio::Position{{}, 1.5, 0}, false, true, 255, {{7}}})),
              "0a0161"
              "1001"
              "1805"
              "2028"
              "2a0911000000000000f83f"
              "3801"
              "420407000000"
              "48ff01"
              "5802");
    EXPECT_EQ(hex(encode(Presence{{7}, 2, 5, true})), "0a040700000010021d050000002001");
    EXPECT_EQ(hex(encode(ClusterPlan{5, {}, {{7, {-1}, 0}}})[0]),
              "0d05000000"
              "1001"
              "220407000000"
              "2a0101"
              "320100"
              "3a0100");
}

TEST(Stored, TheFullestCardFitsInADatagramAndArrivesWhole) {
    using namespace protocol;
    constexpr Station station = 0xffffffffffff;
    Card card{std::string(max_name, 'n'),         255,  station, {{-30}, {40}},
              radio::Position{{}, 1.5, 2.5, 3.5}, true, true,    255};
    for (Handle node = 1; node <= max_heard; ++node) card.heard.push_back({node, 200});
    for (Handle node = 1; node <= max_floors; ++node) card.floors.push_back({node, {-30}, true});
    card.role = {40, true};
    card.pauses = card.replans = UINT32_MAX;
    card.outsiders.assign(max_outsiders_listed, {station, 200, true});
    card.held_power = card.raised_power = Dbm{17};
    card.takes_wires = true;
    card.traits = {radio::Phy{radio::Standard::ax, 160, 8}, -100, 150};
    card.shared_with = std::string(max_interface_name, 'a');
    card.wires = {std::vector(max_wire_ports, station), std::vector(max_wire_neighbours, station)};
    EXPECT_LE(encode(card).size(), max_body);
    const auto sent = decode_card(encode(card));
    ASSERT_TRUE(sent);
    EXPECT_EQ(
        std::tie(sent->outsiders, sent->held_power, sent->wires, sent->traits, sent->shared_with),
        std::tie(card.outsiders, card.held_power, card.wires, card.traits, card.shared_with));
    card.traits.phy = radio::Phy{radio::Standard{77}, -5, 1000};
    EXPECT_EQ(decode_card(encode(card))->traits.phy, (radio::Phy{radio::Standard::ax, 20, 8}));
}

TEST(Stored, ANoticesTimesCountFromWhenItWasPublished) {
    using namespace protocol;
    const Time sent(100s);
    const Notice notice{
        {{"paths", "2"}}, {3, sent - 1s}, {{hash_of_id("a"), sent + 9s}}, "no", sent + 5s};
    const std::string body = encode(notice, sent);
    EXPECT_EQ(hex(body),
              "0a057061746873"
              "0a0132"
              "1003"
              "18e807"
              "22042c290ce4"
              "2a0109"
              "32026e6f"
              "3805");
    EXPECT_EQ(decode_notice(body, sent + 2s, 2s), notice);
    EXPECT_FALSE(decode_notice(body, sent + 2s, std::nullopt).order.given_at);
}

TEST(Stored, TheFullestNoticeFitsInADatagram) {
    using namespace protocol;
    const double longest = -1.2345678901234567e-100;
    Config config;
    config.planner = {
        topology::Algorithm::common_power, 1000, 1000, 2, UINT32_MAX, longest, longest};
    radio::Model& model = config.model;
    model.reference_loss = model.margin = model.measured_margin = {longest};
    model.exponent = model.sensitivity_dbm = longest;
    config.objective.gamma = 1.2345678901234567e-100;
    config.objective.traffic = radio::Objective::Traffic::gateways;
    config.air.table.phy.reset();
    config.air.routing = radio::Routing::hops;
    config.air.aggregation = config.air.packet_bytes = 1000;
    config.measure = false;
    config.forwarding = Forwarding::hwmp;
    const Time now(24h * 3650);
    const Notice notice{plan_settings(config),
                        {UINT32_MAX, Time()},
                        std::vector<Notice::Damped>(max_damped, {UINT32_MAX, now + 40min}),
                        std::string(999, 'x')};
    EXPECT_GE(notice.settings.size(), 20U);
    EXPECT_LE(encode(notice, now).size(), max_body);
}

TEST(Stored, APlanNamesItsWiredLinksInEveryChunk) {
    using namespace protocol;
    ClusterPlan plan{5};
    plan.two_way = true;
    for (Handle node = 1; node <= 300; ++node)
        plan.assignments.push_back({node, {9}, 0, 0, 0, node % 7 == 0});
    const auto chunks = encode(plan);
    const auto sent = decode_plan(std::vector<std::string_view>(chunks.begin(), chunks.end()));
    ASSERT_TRUE(sent && sent->two_way);
    for (const auto& one : sent->assignments) EXPECT_EQ(one.wired, one.node % 7 == 0);
}

TEST(Stored, APlansPredictionsTravelAndWildOnesAreDropped) {
    using namespace protocol;
    ClusterPlan plan{5, {}, {{7, {-1}, 0, 0, 19.5}},
                     0, 0,  {{{0.25, 0.5, 2}, radio::Routing::hops}}};
    const auto sent = [&] {
        return *decode_plan(std::array<std::string_view, 1>{encode(plan)[0]});
    };
    EXPECT_TRUE(hex(encode(plan)[0])
                    .ends_with("5202c301"
                               "5802"
                               "650000803e"
                               "6d0000003f"
                               "7500000040"));
    EXPECT_EQ(sent().assignments[0].slowest_mbps, 19.5);
    EXPECT_EQ(sent().air->shares.capacity, 0.5);
    EXPECT_EQ(sent().air->routing, radio::Routing::hops);
    plan.air->shares.radiated = topology::unreachable;
    EXPECT_FALSE(sent().air);
}

}  // namespace
}  // namespace mlstc::test
