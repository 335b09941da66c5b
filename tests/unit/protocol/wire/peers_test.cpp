// Authentication, replays and keys.
#include <gtest/gtest.h>

#include "sim/puppet.hpp"
#include "unit/protocol/meshes.hpp"

namespace mlstc::test {
namespace {

using namespace protocol;

Key key(std::uint8_t first) {
    return {first};
}

TEST(Seal, HidesThePlaintextAndNoticesEveryFlippedBit) {
    const std::string sealed = seal({key(1)}, {wire_version, true, 5, 9}, "52.52,13.40");
    std::array<char, max_datagram> buffer{};
    EXPECT_EQ(sealed.find("52.52"), std::string::npos);
    EXPECT_EQ(open({key(2), key(1)}, sealed, buffer), "52.52,13.40");
    EXPECT_EQ(open({key(2)}, sealed, buffer), std::nullopt);
    EXPECT_EQ(open({}, sealed, buffer), std::nullopt);
    for (std::size_t bit = 0; bit < sealed.size() * 8; ++bit) {
        std::string damaged = sealed;
        damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ (1 << bit % 8));
        EXPECT_EQ(open({key(1)}, damaged, buffer), std::nullopt);
    }
}

TEST(Seal, TheWindowTakesEachCounterOnce) {
    ReplayWindow window(10);
    for (const unsigned fresh : {12, 11, 200, 73, 0x7fffffff}) EXPECT_TRUE(window.accept(fresh));
    for (const unsigned stale : {9, 10, 12, 201, 0x7fffffff}) EXPECT_FALSE(window.accept(stale));
}

TEST(Security, ReplayedDamagedAndForeignDatagramsChangeNothingEvenAcrossARestart) {
    World world(square, "at 20s crash n4\nat 50s restart n2\nat 70s restart n1", 1);
    std::vector<std::pair<Index, std::string>> captured;
    const auto observe = world.simulation.on_send;
    world.simulation.on_send = [&](Index from, const Datagram& datagram) {
        captured.emplace_back(from, datagram.bytes);
    };
    world.run(70s);
    world.simulation.on_send = observe;
    const auto attack = [&](Index victim) {
        Random random(victim);
        for (auto [from, bytes] : captured) {
            world.simulation.inject(victim, from, bytes);
            world.simulation.inject(victim, from, seal({key(9)}, *peek(bytes), "x"));
            world.simulation.inject(victim, from, bytes.substr(0, random.below(bytes.size())));
            bytes[random.below(bytes.size())] ^= 4;
            world.simulation.inject(victim, from, bytes);
            world.run(20ms);
            ASSERT_LE(world.status(victim).members, 4U);
            ASSERT_NE(world.status(victim).leader, "n4");
        }
    };

    // A node that has just restarted, and hears nothing else, believes none of it.
    world.now("mute n1");
    attack(0);
    EXPECT_EQ(world.status(0).members, 1U);
    world.now("unmute n1");
    ASSERT_TRUE(world.observer.settle(1min));
    world.run(10s);
    const auto before = world.observer.outcome();
    for (Index victim = 0; victim < 3; ++victim) attack(victim);
    const auto after = world.observer.outcome();
    EXPECT_EQ(after.settled_since, before.settled_since);
    EXPECT_EQ(std::tie(after.plans, after.leader_changes, after.fallbacks),
              std::tie(before.plans, before.leader_changes, before.fallbacks));
    for (const Drop reason :
         {Drop::replay, Drop::wrong_key, Drop::malformed, Drop::unverified, Drop::misdirected}) {
        EXPECT_GT(drops(*world.simulation.node(1), reason), 0U) << static_cast<int>(reason);
    }
}

TEST(Security, KeysRotateOneNodeAtATimeWithNoDrop) {
    World world(square, "", 1);
    ASSERT_TRUE(world.observer.settle(20s));
    for (Index u = 0; u < 4; ++u) world.simulation.node(u)->set_keys({Key{}, key(1)});
    for (const Keys& keys : {Keys{key(1), Key{}}, Keys{key(1)}}) {
        for (Index u = 0; u < 4; ++u) {
            world.simulation.node(u)->set_keys(keys);
            world.run(30s);
            EXPECT_EQ(drops(*world.simulation.node(u), Drop::wrong_key), 0U);
        }
    }
    EXPECT_EQ(world.observer.outcome().fallbacks, 0U);
    world.simulation.node(3)->set_keys({key(2)});
    world.run(30s);
    EXPECT_EQ(world.status(0).members, 3U);
}

TEST(Security, AFloodOfForgeriesIsCheapQuietAndLetsMembersThrough) {
    Puppet puppet;
    puppet.join();
    for (std::uint64_t i = 0; i < 20'000; ++i) {
        puppet.node.receive(puppet.now, {}, seal({key(9)}, {wire_version, true, 100 + i, 1}, ""));
        if (i % 10 == 0) puppet.run(1ms);
    }
    const unsigned allowed = 1000 + 2000 + 1;  // The burst, and then one in each millisecond.
    EXPECT_LE(drops(puppet.node, Drop::wrong_key), allowed);
    EXPECT_GE(drops(puppet.node, Drop::rate_limit), 20'000 - allowed);
    EXPECT_EQ(std::ranges::count(puppet.log, ';'), wrong_key_warning_rate.burst);
    puppet.publish(Puppet::handle, presence_part, encode(Presence{}));
    puppet.run(100ms);
    EXPECT_EQ(puppet.node.status().members, 1U);
}

TEST(Security, TheBootNumberAndEachChallengeAreDrawnFromTheHostsSource) {
    std::set<std::uint64_t> drawn;
    Node node({"real"}, {},
              [&, random = Random(1)]() mutable { return *drawn.insert(random.next() | 1U).first; },
              {}, {});
    int challenges = 0;
    for (Time now; now < Time(20s); now += 100ms) {
        node.receive(now, {}, seal({}, {wire_version, true, 7, 1}, ""));
        for (const Datagram& datagram : node.advance(now).datagrams) {
            EXPECT_TRUE(drawn.contains(peek(datagram.bytes)->boot));
            std::array<char, max_datagram> buffer{};
            wire::Packet packet;
            packet.ParseFromString(std::string(*open({}, datagram.bytes, buffer)));
            if (packet.check().challenge() == 0) continue;
            EXPECT_TRUE(drawn.contains(packet.check().challenge()));
            ++challenges;
        }
    }
    EXPECT_GT(challenges, 0);
}

TEST(Wire, UnknownFieldsAndPartsAreToleratedAndAnotherVersionIsCounted) {
    const std::string field_99 = "\x9a\x06\x03new";
    Puppet puppet;
    puppet.join();
    puppet.say(field_99, true);
    puppet.publish(Puppet::handle, 5, "a part from the future");
    puppet.publish(Puppet::handle, card_part, encode(Card{"renamed", 9}) + field_99);
    puppet.publish(Puppet::handle, presence_part,
                   encode(Presence{{puppet.node_handle}, 2}) + field_99);
    puppet.run(1s);
    EXPECT_EQ(puppet.node.status().leader, "renamed");
    EXPECT_EQ(drops(puppet.node, Drop::malformed), 0U);
    puppet.node.receive(puppet.now, {}, seal({}, {2, true, 99, 1}, ""));
    EXPECT_EQ(drops(puppet.node, Drop::version), 1U);
}

TEST(Wire, ANodeWhoseHandleIsTakenDrawsAnother) {
    Puppet puppet;
    puppet.join();
    const Handle first = puppet.node_handle;
    for (int i = 0; i < 9; ++i) puppet.publish(first, card_part, encode(Card{"other"}));
    puppet.run(15s);
    EXPECT_NE(puppet.node_handle, first);
}

}  // namespace
}  // namespace mlstc::test
