"""The nftables rules that make the routing leave a link, on the real kernel."""
import contextlib
import re
import signal
import subprocess

import pytest

from support.mesh import Mesh
from support.programs import sh, wait_for

pytestmark = pytest.mark.slow
PLACES = {"a": (0, 0), "b": (25, 0), "c": (50, 0)}
# The ends hear each other well at full power, and not at any power that a plan gives them.
WALL = {"ac": 7}


@contextlib.contextmanager
def running(radios, fleet, setup, prepare=lambda mesh: None):
    with contextlib.closing(Mesh(radios(3), fleet, setup, PLACES, WALL)) as mesh:
        for name in PLACES:
            mesh.join(name)
        prepare(mesh)
        for name in PLACES:
            mesh.start(name, "--algorithm=romst", placed=False)
        yield mesh


def rules(mesh):
    return sh(*mesh.radios["a"].prefix, "nft", "list", "ruleset")


def wait_for_drops(mesh, seconds=90):
    wait_for(lambda: re.search(r"counter packets [1-9]", rules(mesh)), seconds,
             lambda: rules(mesh) + mesh.fleet.describe(), 1)


def test_hellos_are_dropped_only_while_the_daemon_lives(radios, fleet):
    with running(radios, fleet, "batman-adv") as mesh:
        wait_for_drops(mesh)
        fleet["a"].stop(signal.SIGKILL)
        assert rules(mesh) == ""


def test_a_vlan_s_hellos_are_dropped_and_the_routing_leaves_the_link(radios, fleet):
    with running(radios, fleet, "libremesh") as mesh:
        def next_hop():
            table = mesh.radios["a"].sh("batctl meshif bat0 originators -n")
            return re.search(r"\* 02:aa:bb:cc:dd:02 .*\) (\S+)|$", table)[1]
        wait_for_drops(mesh)
        wait_for(lambda: next_hop() == "02:aa:bb:cc:dd:01", 35, fleet.describe, 1)
        assert mesh.radios["a"].power() == 20
        assert fleet["a"].status()["route_return_s"] == 70
        wait_for(lambda: mesh.radios["a"].power() < 12, 60, fleet.describe, 1)


def test_rules_that_match_nothing_make_the_power_come_down_slowly(radios, fleet):
    def hellos_elsewhere(mesh):
        """As far as the daemon can tell this is Babel, but no hello goes to Babel's group."""
        for node in mesh.nodes.values():
            node.radio.sh("ip link del bat0")
            node.run("babeld", "-c/dev/null", "-I", "", "-S", "", "-m", "ff02::1:7", "-w", "mesh0")
    with running(radios, fleet, "batman-adv", hellos_elsewhere) as mesh:
        wait_for(lambda: "match none" in fleet["a"].log(), 90, fleet.describe, 1)
        wait_for(lambda: mesh.radios["a"].power() < 20, 10, fleet.describe, 0.5)
        status = fleet["a"].status()
        assert status["needs"][0]["cause"] == "lowering"
        assert status["tx_power_dbm"] >= status["planned_power_dbm"] + 3


def test_the_rules_go_when_802_11s_starts_to_forward(radios, fleet):
    with running(radios, fleet, "batman-adv") as mesh:
        wait_for_drops(mesh)
        mesh.radios["a"].sh("iw dev mesh0 set mesh_param mesh_fwding=1")
        wait_for(lambda: rules(mesh) == "", 20, lambda: rules(mesh), 1)


def test_the_rules_go_when_the_routing_stops_for_good(radios, fleet):
    with running(radios, fleet, "babeld") as mesh:
        wait_for_drops(mesh)
        mesh.nodes["a"].close()
        wait_for(lambda: rules(mesh) == "", 70, lambda: rules(mesh), 1)
        assert fleet["a"].status()["routing_reason"] == "no routing protocol was found"


def test_a_refusal_is_tried_again(radios, fleet):
    with contextlib.ExitStack() as stack:
        def take_the_table(mesh):
            radio = mesh.radios["a"]
            index = radio.sh("cat /sys/class/net/mesh0/ifindex").strip()
            owner = stack.enter_context(subprocess.Popen(
                [*radio.prefix, "nft", "-i"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL))
            owner.stdin.write(f"add table netdev mlstcd-{index} {{ flags owner; }}\n".encode())
            owner.stdin.flush()
            wait_for(lambda: rules(mesh), 20)
        with running(radios, fleet, "batman-adv", take_the_table) as mesh:
            wait_for(lambda: "nftables refuses" in fleet["a"].log(), 30, fleet.describe, 1)
            stack.close()
            wait_for(lambda: "drop" in rules(mesh), 150, fleet.describe, 2)
