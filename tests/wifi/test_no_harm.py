"""A mesh loses no more pings with the daemon than without it, and the daemon still saves.

The medium is lossy, the daemons have default options and no positions, and all pairs are pinged
in turn, 40 times a second. Each case first measures the same mesh with no daemon.
"""
import contextlib
import signal
import statistics
import time

import pytest

from support.daemons import leader_of
from support.mesh import LAYOUTS, Mesh
from support.pings import WINDOW
from support.programs import BIN, output, wait_for

BOUND = 0.02
SAVING_TIME, RECOVERY_TIME = 120, 60
SIX = "abcdef"
ISLANDS = {west + east: 99 for west in "abc" for east in "def"}
RELEASED = BIN.parent / "released/mlstcd"

slow = pytest.mark.slow


@contextlib.contextmanager
def joined(radios, fleet, setup, places, cable=False, multicast_db=0):
    with contextlib.closing(Mesh(radios(len(places)), fleet, setup, places,
                                 ISLANDS if cable else {})) as mesh:
        mesh.medium.handicap_multicast(multicast_db)
        for name in places:
            mesh.join(name)
        if cable:
            mesh.lay_cable("c", "d")
        mesh.all_ping_within(240)
        # Peering, and the routing's first guesses, lose packets for a while.
        mesh.pings_over(20)
        yield mesh


def roll_out(mesh, old=""):
    """Gives the pings from the daemons' start, and the powers after two minutes."""
    with mesh.pinger.recording(mesh.living) as record:
        for name in SIX:
            mesh.start(name, placed=False, program=RELEASED if name in old else "mlstcd")
        time.sleep(SAVING_TIME - 4 - record.now())
        # A probe may catch a node at full power.
        readings = [time.sleep(1.5) or mesh.powers() for _ in range(2)]
        time.sleep(15)
    return record, {name: min(reading[name] for reading in readings) for name in SIX}


def assert_no_harm(what, without, with_daemon):
    print(f"\n{what}: {with_daemon:.2%} lost, and {without:.2%} without the daemon")
    assert with_daemon <= without + BOUND


def assert_harmless_saving(mesh, most_dbm, known_miss=""):
    without = mesh.pings_over(WINDOW)
    record, powers = roll_out(mesh)
    mean = statistics.mean(powers.values())
    print(f"\npowers {list(powers.values())}, mean {mean:.1f} dBm")
    assert_no_harm("worst 30 s", without.loss(), record.worst())
    if known_miss and mean > most_dbm:
        pytest.xfail(known_miss)
    assert mean <= most_dbm, mesh.fleet.describe()


@pytest.mark.parametrize("layout", [
    "grid", *(pytest.param(name, marks=slow) for name in ("ring", "wedge", "line", "bent"))])
def test_openwrt_s_usual_mesh(radios, fleet, layout):
    with joined(radios, fleet, "openwrt", LAYOUTS[layout]) as mesh:
        assert_harmless_saving(mesh, 16, "a long mesh saves little; see docs/radios.md"
                               if layout in ("line", "bent") else "")


@slow
@pytest.mark.parametrize("layout", ["line", "grid", "bent"])
@pytest.mark.parametrize("routing", ["hwmp", "batman-adv", "babeld"])
def test_each_routing(radios, fleet, routing, layout):
    with joined(radios, fleet, routing, LAYOUTS[layout]) as mesh:
        assert_harmless_saving(mesh, 14)


@slow
@pytest.mark.parametrize("layout", ["line", "grid", "bent"])
def test_batman_adv_on_a_vlan_with_fast_multicast(radios, fleet, layout):
    """One data sheet has 24 Mb/s need 7 dB more than the slowest rate."""
    with joined(radios, fleet, "libremesh", LAYOUTS[layout], multicast_db=7) as mesh:
        without = mesh.pings_over(WINDOW)
        with mesh.pinger.recording(mesh.living) as record:
            for name in SIX:
                mesh.start(name, placed=False)
            time.sleep(2 * SAVING_TIME)
        least = {node["id"]: node["least_signal_dbm"]
                 for node in fleet["a"].ask("cluster")["nodes"]}
        print(f"\npowers {mesh.powers()}; hellos need {least}")
        assert_no_harm("worst 30 s", without.loss(), record.worst())
        assert any(least.values()), fleet.describe()
        assert statistics.mean(mesh.powers().values()) <= 18, fleet.describe()


@slow
@pytest.mark.parametrize("layout", ["line", "grid", "bent"])
def test_a_seventh_node_with_no_daemon(radios, fleet, layout):
    x, y = LAYOUTS[layout]["f"]
    with joined(radios, fleet, "hwmp", {**LAYOUTS[layout], "g": (x + 100, y)}) as mesh:
        without = mesh.pings_over(WINDOW)
        record, powers = roll_out(mesh)
        print(f"\npowers {list(powers.values())}")
        assert_no_harm("all pairs", without.loss(), record.worst())

        def its(pair):
            return "g" in pair
        assert_no_harm("the seventh's", without.loss(counts=its), record.worst(counts=its))
        assert statistics.mean(powers[name] for name in "abc") <= 14, fleet.describe()
        for command in "status", "why":
            assert mesh.radios["g"].mac in output("mlstcctl", "--socket", fleet["f"].socket,
                                                  command)


@slow
@pytest.mark.parametrize("setup, layout", [("openwrt", "line"), ("bridged", "grid"),
                                           ("bridged", "bent")])
def test_two_islands_and_a_cable(radios, fleet, setup, layout):
    with joined(radios, fleet, setup, LAYOUTS[layout], cable=True) as mesh:
        assert_harmless_saving(mesh, 16)
        # The radio link opens only now, since beside the cable it would make a bridging loop.
        mesh.radios["c"].sh("ip link del eth0")
        mesh.set_loss("c", "d", 100)
        print(f"cable pulled: all ping after {mesh.all_ping_within(120):.0f} s")
        # Retries may carry pings over that link before the cluster has noticed the change.
        wait_for(lambda: fleet.settle(90) and min(mesh.powers()[name] for name in "cd") >= 18,
                 90, fleet.describe, 1)


@slow
@pytest.mark.parametrize("setup, layout", [("hwmp", "line"), ("openwrt", "grid"),
                                           ("batman-adv", "bent"), ("babeld", "line")])
def test_a_killed_leader_and_then_a_dead_relay(radios, fleet, setup, layout):
    """With no daemon, neither costs more for long than the mesh loses anyway."""
    with joined(radios, fleet, setup, LAYOUTS[layout]) as mesh:
        without = mesh.pings_over(WINDOW).loss()
        for name in SIX:
            mesh.start(name, placed=False)
        wait_for(lambda: statistics.mean(mesh.powers().values()) <= 14, 180, fleet.describe, 5)
        fleet[leader_of(fleet.settle(60))].stop(signal.SIGKILL)
        after_kill = mesh.pings_over(RECOVERY_TIME + 45)
        mesh.kill("c")
        after_death = mesh.pings_over(RECOVERY_TIME + 45)
        print(f"\nin the first minute: {after_kill.loss(0, RECOVERY_TIME):.2%} and "
              f"{after_death.loss(0, RECOVERY_TIME):.2%}; powers {mesh.powers()}")
        assert_no_harm("leader's daemon killed", without, after_kill.worst(RECOVERY_TIME))
        assert_no_harm("relay off", without, after_death.worst(RECOVERY_TIME))


@slow
@pytest.mark.parametrize("old", ["ace", "bdf"])
def test_a_mixed_cluster_loses_no_more_than_an_old_one(radios, fleet, old):
    if not RELEASED.exists():
        pytest.skip("there is no build of the first release: tests/run loss")
    worst = {}
    with joined(radios, fleet, "hwmp", LAYOUTS["line"]) as mesh:
        for kind, names in ("old", SIX), ("mixed", old):
            worst[kind] = roll_out(mesh, names)[0].worst()
            fleet.settle(60)
            assert [fleet[name].stop() for name in SIX] == [0] * 6
            mesh.pings_over(20)
    print(f"\nworst 30 s: {worst['mixed']:.2%} mixed, and {worst['old']:.2%} with old nodes alone")
    assert worst["mixed"] <= worst["old"]
