// From what crosses each link, to who talks to whom.
#include "protocol/traffic/demand.hpp"

#include <gtest/gtest.h>

#include <map>

namespace mlstc::protocol {
namespace {

using radio::anywhere;
using topology::Index;
using Flows = std::map<std::pair<Index, Index>, double>;

/// Node u has the handle u + 1.
struct Cluster {
    explicit Cluster(Index size) : cards(size), loads(size, LoadReport{}) {}

    void send(const std::vector<Index>& path, std::uint32_t kbps) {
        for (std::size_t i = 1; i < path.size(); ++i) {
            link(path[i - 1], path[i]).sent_kbps += kbps;
            link(path[i], path[i - 1]).received_kbps += kbps;
        }
    }
    LoadReport::Link& link(Index at, Index to) {
        auto& links = loads[at]->links;
        const auto found = std::ranges::find(links, to + 1, &LoadReport::Link::node);
        return found != links.end() ? *found : links.emplace_back(LoadReport::Link{to + 1});
    }
    Flows flows() const {
        std::vector<Reporter> nodes;
        for (Index u = 0; u < cards.size(); ++u)
            nodes.push_back({u + 1, &cards[u], loads[u] ? &*loads[u] : nullptr});
        Flows result;
        for (const auto& [from, to, mbps] : infer_demand(nodes, {}))
            result[{from, to}] += std::round(mbps * 1000) / 1000;
        return result;
    }

    std::vector<Card> cards;
    std::vector<std::optional<LoadReport>> loads;
};

TEST(Demand, AnIdleClusterHasNone) {
    Cluster cluster(3);
    cluster.loads[1].reset();
    EXPECT_EQ(cluster.flows(), Flows{});
}

TEST(Demand, RelayedFlowsAreFoundFromEndToEnd) {
    Cluster cluster(6);
    cluster.send({4, 1, 2, 3}, 2000);
    cluster.send({3, 2, 1, 4}, 100);
    cluster.send({0, 1, 2, 5}, 700);
    EXPECT_EQ(cluster.flows(), (Flows{{{4, 3}, 2}, {{3, 4}, 0.1}, {{0, 5}, 0.7}}));
}

TEST(Demand, ReportsThatDisagreeALittleStillGiveOneFlow) {
    Cluster cluster(4);
    cluster.send({0, 1, 2, 3}, 1000);
    cluster.link(1, 2).sent_kbps = 1100;
    EXPECT_EQ(cluster.flows(), (Flows{{{0, 3}, 1}}));
}

TEST(Demand, WhatIsLeftOfAnOldRouteDoesNotBreakTheNewOne) {
    Cluster cluster(3);
    cluster.send({0, 1, 2}, 4000);
    cluster.send({0, 2}, 1000);
    cluster.loads[1]->links = {{1, 5, 0}};  // The new relay has yet to report the flow.
    EXPECT_EQ((cluster.flows()[{0, 2}]), 5);
}

TEST(Demand, NoFlowPassesThroughAGateway) {
    Cluster cluster(3);
    cluster.send({0, 1}, 1000);
    cluster.send({1, 2}, 1000);
    cluster.cards[1].role.gateway = true;
    EXPECT_EQ(cluster.flows(), (Flows{{{0, 1}, 1}, {{1, 2}, 1}}));
}

TEST(Demand, NoFlowTakesTwoHopsWhereThePowerAllowedOne) {
    Cluster cluster(3);
    cluster.send({0, 1}, 1000);
    cluster.send({1, 2}, 1000);
    cluster.cards[0].heard = {{3, 93}};
    cluster.cards[2].heard = {{1, 93}};
    for (auto& load : cluster.loads) load->power = {6};
    EXPECT_EQ(cluster.flows(), (Flows{{{0, 2}, 1}}));
    for (auto& load : cluster.loads) load->power = {20};
    EXPECT_EQ(cluster.flows(), (Flows{{{0, 1}, 1}, {{1, 2}, 1}}));
}

TEST(Demand, TrafficBetweenAllPairsStaysEvenAndAHeavyFlowStandsOut) {
    constexpr Index size = 9;
    Cluster chain(size);
    for (Index from = 0; from < size; ++from) {
        for (Index to = 0; to < size; ++to) {
            std::vector<Index> path{from};
            while (path.back() != to) path.push_back(path.back() + (to > from ? 1 : -1));
            chain.send(path, 10);
        }
    }
    Flows even;
    for (Index u = 0; u < size; ++u) even[{u, anywhere}] = 0.01 * (size - 1);
    EXPECT_EQ(chain.flows(), even);
    chain.send({2, 3, 4}, 3000);
    EXPECT_NEAR((chain.flows()[{2, 4}]), 3, 0.1);
}

TEST(Demand, ANodeOfTheFirstReleaseIsAverageAndItsNeighboursShowWhatItRelays) {
    Cluster cluster(4);
    cluster.send({0, 1, 2}, 3000);
    cluster.loads[1].reset();
    EXPECT_EQ(cluster.flows(), (Flows{{{0, 2}, 3}, {{1, anywhere}, 1}}));
}

TEST(LoadReport, SurvivesTheWireAndOneThatIsWrongIsEmpty) {
    const LoadReport sent{{{5, 1200, 30}, {9, 0, 77}}, 40, {-3}, 0.25, 0};
    const LoadReport read = decode_load_report(encode(sent));
    EXPECT_EQ(read.link_to(9).received_kbps, 77U);
    EXPECT_DOUBLE_EQ(read.sent_mbps(), 1.24);
    EXPECT_EQ(read.power, Dbm{-3});
    EXPECT_EQ(read.utilisation, 0.25);
    EXPECT_EQ(read.charge_percent, 0);
    EXPECT_FALSE(decode_load_report(encode(LoadReport{.charge_percent = 101})).charge_percent);
    EXPECT_TRUE(decode_load_report("\xff\xff").idle());
    // One node, and no rates for it.
    EXPECT_TRUE(decode_load_report({"\x0a\x04\x01\0\0\0", 6}).idle());
}

}  // namespace
}  // namespace mlstc::protocol
