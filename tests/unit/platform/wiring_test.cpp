#include "platform/wiring.hpp"

#include <gtest/gtest.h>

namespace mlstc::platform {
namespace {

class Devices : public testing::Test {
protected:
    Devices() { all.reserve(8); }

    Interface& add(const char* name, const char* kind = "") {
        Interface& device =
            all.emplace_back(Interface{name, static_cast<unsigned>(all.size() + 1), 0, kind});
        device.up = device.carrier = device.has_ipv6 = true;
        return device;
    }
    Wiring wiring(const char* interface = "mesh0") const {
        return find_wiring(all, interface, "mesh0", {});
    }

    Interfaces all;
};

TEST_F(Devices, ABridgeTakesThePlaceOfItsPort) {
    Interface& radio = add("mesh0");
    EXPECT_EQ(wiring().device->name, "mesh0");
    radio.master = add("br-lan", "bridge").index;
    for (const char* named : {"mesh0", "br-lan"}) {
        EXPECT_EQ(wiring(named).device->name, "br-lan");
        EXPECT_TRUE(wiring(named).floods(true));
        EXPECT_FALSE(wiring(named).floods(false));
    }
}

TEST_F(Devices, ABridgeThatFiltersVlansIsReachedThroughOne) {
    Interface& bridge = add("br-lan", "bridge");
    bridge.has_ipv6 = false;
    add("mesh0").master = add("br-lan.1", "vlan").parent = bridge.index;
    EXPECT_EQ(wiring().device->name, "br-lan.1");
    EXPECT_TRUE(wiring().over_radio);
}

TEST_F(Devices, APortOfBatmanServesUnlessItHasNoIpv6) {
    Interface& radio = add("mesh0");
    Interface& batman = add("bat0", "batadv");
    radio.master = batman.index;
    batman.master = add("br-client", "bridge").index;
    EXPECT_EQ(wiring().device->name, "mesh0");
    EXPECT_FALSE(wiring().floods(false));
    radio.ipv6_disabled = true;
    EXPECT_EQ(wiring().device->name, "br-client");
    EXPECT_TRUE(wiring().floods(false));
}

TEST_F(Devices, ThatDoesNotLeadToTheRadioIsNoticed) {
    add("mesh0");
    add("eth0");
    EXPECT_FALSE(wiring("eth0").over_radio);
    EXPECT_FALSE(wiring("eth9").device);
}

TEST_F(Devices, AVxlanIsACableOnlyIfAllThatLiesUnderItIs) {  // Gluon
    const auto cable = [&](const Interface& device) {
        return is_cable(all, device,
                        [&](unsigned index) { return find_in(all, index)->name == "wlan0"; });
    };
    Interface& vxlan = add("vx_mesh_uplink", "vxlan");
    EXPECT_FALSE(cable(vxlan)) << "it goes by any route";
    vxlan.parent = add("wg_mesh", "wireguard").index;
    EXPECT_FALSE(cable(vxlan));
    Interface& ethernet = add("eth0");
    vxlan.parent = ethernet.index;
    EXPECT_TRUE(cable(vxlan));
    EXPECT_TRUE(cable(ethernet));
    ethernet.master = vxlan.parent = add("br-wan", "bridge").index;
    add("eth1").carrier = false;
    all.back().master = vxlan.parent;
    EXPECT_TRUE(cable(vxlan));
    add("wlan0").master = vxlan.parent;
    EXPECT_FALSE(cable(vxlan));
}

}  // namespace
}  // namespace mlstc::platform
