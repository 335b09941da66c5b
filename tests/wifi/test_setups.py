"""The daemon and mlstcctl doctor recognise how a node is set up."""
import contextlib
import json

import pytest

from support.mesh import Mesh
from support.programs import output, run, sh, wait_for

PAIR = {"a": (0, 0), "b": (20, 0)}


def findings(daemon, radio):
    done = run("mlstcctl", "--socket", daemon.socket, "doctor", "--json", prefix=radio.prefix)
    return "\n".join(f"{one['grade']}: {one['finding']}"
                     for one in json.loads(done.stdout)["findings"])


def test_a_bridge_may_be_named_or_found(radios, fleet):
    with contextlib.closing(Mesh(radios(2), fleet, "openwrt", PAIR, {})) as mesh:
        for name in PAIR:
            mesh.join(name)
        found = mesh.start("a", placed=False)
        fleet.start("b", "--interface=br-lan", "--radio=mesh0", "--insecure",
                    prefix=mesh.radios["b"].prefix)
        assert {state["device"] for state in fleet.settle(120).values()} == {"br-lan"}
        said = findings(found, mesh.radios["a"])
        assert "ok: 'mesh0' is a port of the bridge 'br-lan'" in said
        assert "wpa_supplicant makes the peerings" in said and "fault" not in said


@pytest.mark.slow
def test_a_port_of_bat0_with_no_ipv6_sends_through_bat0(radios, fleet):
    with contextlib.closing(Mesh(radios(2), fleet, "batman-adv", PAIR, {})) as mesh:
        for name in PAIR:
            mesh.radios[name].sh("echo 1 >/proc/sys/net/ipv6/conf/mesh0/disable_ipv6")
            mesh.join(name)
            mesh.start(name, placed=False)
        assert {state["device"] for state in fleet.settle(90).values()} == {"bat0"}
        assert "port of batman-adv's 'bat0'" in findings(fleet["a"], mesh.radios["a"])


def test_doctor_names_a_threshold_and_a_neighbour_with_another_key(radios, fleet, folder):
    with contextlib.closing(Mesh(radios(2), fleet, "hwmp", PAIR, {})) as mesh:
        for name, radio in mesh.radios.items():
            mesh.join(name)
            output("mlstcctl", "keygen", "--output", folder / f"{name}.key")
            fleet.start(name, "--interface=mesh0", "--key-file", folder / f"{name}.key",
                        prefix=radio.prefix)
        mesh.radios["a"].sh("iw dev mesh0 set mesh_param mesh_rssi_threshold=-70")
        wait_for(lambda: fleet["a"].status().get("outsiders"), 60, fleet.describe)
        said = findings(fleet["a"], mesh.radios["a"])
        assert "warning: mesh_rssi_threshold is -70 dBm, so this node's links" in said
        assert "are planned 15 dB louder" in said
        assert f"mlstcctl forget {mesh.radios['b'].mac}" in said
        assert output("mlstcctl", "--socket", fleet["a"].socket, "forget",
                      mesh.radios["b"].mac) == f"forgot {mesh.radios['b'].mac}\n"
        assert fleet["a"].status()["outsiders"][0]["forgotten"]


def test_two_radios_of_one_node_have_a_daemon_each(radios, fleet):
    first, second = radios(2)
    phy = f"phy{second.number}"
    second.sh(f"iw phy {phy} set netns name {first.namespace}")
    try:
        first.create("mesh")
        first.join("mesh")
        first.sh(f"iw phy {phy} interface add mesh1 type mp addr {second.mac}; "
                 "ip link add br-lan type bridge; ip link set mesh1 up; "
                 "iw dev mesh1 mesh join other freq 2437; ip link set br-lan up; "
                 "ip link set mesh0 master br-lan; ip link set mesh1 master br-lan")
        for number in 0, 1:
            fleet.start(f"r{number}", f"--interface=mesh{number}", "--insecure",
                        f"--port={21950 + number}", f"--max-power={6 + number}",
                        prefix=first.prefix)
        wait_for(lambda: [first.power("mesh0"), first.power("mesh1")] == [6, 7], 30,
                 fleet.describe)
        assert fleet["r0"].stop() == 0
        assert [first.power("mesh0"), first.power("mesh1")] == [20, 7]
    finally:
        fleet.close()
        sh(*first.prefix, "iw", "phy", phy, "set", "netns", "name", second.namespace)


@pytest.mark.slow
def test_a_vxlan_on_a_bridged_cable_needs_no_power(radios, fleet):
    """As Gluon's wired mesh. The radios hear each other only at full power."""
    places = {"a": (0, 0), "b": (100, 0)}
    with contextlib.closing(Mesh(radios(2), fleet, "batman-adv", places, {})) as mesh:
        for name, radio in mesh.radios.items():
            mesh.join(name)
            radio.sh("ip link add br-lan up type bridge")
        mesh.lay_cable("a", "b")
        for name, radio in mesh.radios.items():
            radio.sh("ip link add vx0 up type vxlan id 7 group ff02::15c dev br-lan dstport 4789; "
                     "batctl meshif bat0 interface add vx0 2>/dev/null")
            fleet.start(name, "--interface=bat0", "--radio=mesh0", "--insecure",
                        prefix=radio.prefix)
        wait_for(lambda: fleet.agreement() and any(
            node["wired_to_parent"] for node in fleet["a"].ask("cluster")["nodes"]), 90,
            fleet.describe, 1)
        assert fleet["a"].status()["planned_power_dbm"] == 1
