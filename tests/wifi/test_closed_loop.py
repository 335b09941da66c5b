"""Real daemons, real routing and real pings, over a medium that obeys each radio's power."""
import contextlib
import csv
import json
import signal
import time

import pytest

from support.daemons import field_of, leader_of
from support.mesh import ROUTINGS, Mesh
from support.programs import ROOT, output, wait_for

# A ring of eight, and a newcomer that only high power reaches. At full power a node reaches 147 m.
PLACES = {"a": (0, 0), "b": (38, -6), "c": (80, -2), "d": (122, 4), "e": (128, 44),
          "f": (86, 48), "g": (44, 46), "h": (2, 40), "i": (235, 40)}
RING = "abcdefgh"
# The positions make a-b the shortest link, and a-g a fair one. Neither works at any power.
WALL = {"ab": 40, "ac": 40, "ad": 40, "ag": 20, "af": 20, "ae": 20}


def routings(quick=()):
    return [name if name in quick else pytest.param(name, marks=pytest.mark.slow)
            for name in ROUTINGS]


@contextlib.contextmanager
def running(radios, fleet, routing, places, wall, *flags, spared=""):
    """The spared nodes have small batteries, so no plan spends spare power on them."""
    with contextlib.closing(Mesh(radios(len(places)), fleet, routing, places, wall)) as mesh:
        for name in RING:
            mesh.join(name)
        for name in RING:
            mesh.start(name, f"--priority={int(name == 'g')}", *flags,
                       *[f"--battery={1 if name in spared else 3}"] * bool(spared))
        yield mesh


@pytest.mark.parametrize("routing", routings(quick=["hwmp"]))
def test_all_pairs_ping_through_a_newcomer_and_two_deaths(radios, fleet, folder, routing):
    with running(radios, fleet, routing, PLACES, WALL, spared="de") as mesh:
        states = fleet.settle(120)
        # Under batman-adv and babeld a node stays loud until the routing has left its links.
        wait_for(lambda: max(mesh.powers()[name] for name in "de") < 16, 120, fleet.describe, 1)
        wait_for(lambda: mesh.powers() == field_of(fleet.settle(60), "tx_power_dbm"), 60)
        print(f"\n{routing}: settled at {mesh.powers()}; "
              f"all ping after {mesh.all_ping_within(60):.0f} s")
        assert all(state["measuring"] for state in states.values())

        output("mlstcctl", "--socket", fleet["c"].socket, "survey", "--output", folder / "s")
        offline = json.loads(output("mlstc", "plan", folder / "s.csv", "--links",
                                    folder / "s.links.csv", "--json"))
        assert offline["components"] == 1 and ["a", "b"] not in offline["links"]

        # A noisy reading may raise a node for a minute, and a probe for a second.
        wait_for(lambda: max(mesh.powers()[name] for name in "de") < 16, 90,
                 lambda: "i could peer as things are\n" + fleet.describe(), 1)
        mesh.join("i")
        mesh.start("i")
        start = time.monotonic()
        fleet.settle(60)
        mesh.all_ping_within(60 - (time.monotonic() - start))
        print(f"the newcomer is in the plan, and pings, after {time.monotonic() - start:.0f} s")

        relay = max("bcf", key=lambda name: json.loads(output(
            "mlstcctl", "--socket", fleet[name].socket, "why", "--json"))["load"])
        mesh.kill(relay)
        print(f"relay {relay} killed: all ping after {mesh.all_ping_within(60):.0f} s")
        leader = leader_of(fleet.settle(90))
        mesh.all_ping_within(60)

        fleet[leader].ask("replan")
        wait_for(lambda: fleet[leader].status()["state"] in ("raising", "confirming"), 60,
                 interval=0.005)
        mesh.kill(leader)
        start = time.monotonic()
        print(f"leader {leader} killed in a rollout: all ping after "
              f"{mesh.all_ping_within(60):.0f} s")
        fleet.settle(90)
        mesh.all_ping_within(60)
        print(f"and under the next leader's plan after {time.monotonic() - start:.0f} s")


@pytest.mark.slow
@pytest.mark.parametrize("routing", ROUTINGS)
def test_pings_lost_while_the_cluster_searches_for_a_member(radios, fleet, routing):
    """Each probe opens links for a moment, and the routing may take them."""
    with running(radios, fleet, routing, PLACES, WALL) as mesh:
        fleet.settle(120)
        mesh.all_ping_within(90)
        fleet["e"].stop(signal.SIGKILL)
        for dead in ("daemon", "node"):
            if dead == "node":
                mesh.kill("e")
            fleet.settle(90)
            mesh.all_ping_within(60)
            lost = mesh.pings_over(60).loss()
            print(f"\n{routing}, a dead {dead}: lost {lost:.2%} of the pings")
            assert lost < 0.02


def test_a_driver_that_ignores_requests_is_found_out(radios, fleet):
    # So close that the power falls far enough to tell, even if noise adds a margin for fading.
    places = {"b": (0, 0), "c": (25, 0), "d": (50, 0)}
    with contextlib.closing(Mesh(radios(3), fleet, "hwmp", places, {})) as mesh:
        mesh.medium.stick(1, 20)
        for name in places:
            mesh.join(name)
            mesh.start(name)
        wait_for(lambda: fleet["c"].status().get("driver") == "ignores", 90, fleet.describe)
        wait_for(lambda: fleet["c"].status()["planned_power_dbm"] == 20, 60, fleet.describe)
        assert "planned as fixed" in fleet["c"].log()
        assert fleet["b"].status()["driver"] == "obeys"


@pytest.mark.slow
@pytest.mark.parametrize("routing", ROUTINGS)
def test_measured_energy_beside_the_prediction(radios, fleet, folder, routing):
    config = folder / "config"
    config.write_text("algorithm = full-power\n")
    rounds, hottest = 15, {}
    rows = csv.DictReader((ROOT / "tests/fixtures/paper/uniform-8-0.csv").read_text().splitlines())
    places = {name: (45 * float(row["x"]), 45 * float(row["y"])) for name, row in zip(RING, rows)}
    with running(radios, fleet, routing, places, {}, "--config", config) as mesh:
        fleet.settle(120)
        mesh.all_ping_within(90)
        versions = []
        for algorithm in ("full-power", "romst-plus", "romst"):
            config.write_text(f"algorithm = {algorithm}\n")
            for name in RING:
                fleet[name].ask("reload")
            time.sleep(75)  # The routing leaves the links that are to go.
            versions.append(fleet.settle(60)["a"]["plan_version"])
            assert len(set(versions)) == len(versions)

            before = mesh.medium.meter()
            lost = sum(len(mesh.pinger.round(RING, gap=0.04)) for _ in range(rounds))
            used = [[(y - x) / rounds for x, y in zip(*pair)]
                    for pair in zip(before, mesh.medium.meter())]
            print(f"\n{routing}, {algorithm}: lost {lost} of {28 * rounds} pings\n"
                  "node dBm  predicted: load  x mW   measured: pings  x mW   all frames x mW")
            for node, (pings, energy, _, whole) in zip(fleet["a"].ask("cluster")["nodes"], used):
                print(f"{node['id']:4} {node['power_dbm']:3} {node['load']:16} "
                      f"{node['load'] * 10 ** (node['power_dbm'] / 10):5.0f} {pings:17.1f} "
                      f"{energy:5.0f} {whole:17.0f}")
            hottest[algorithm] = max(energy for _, energy, _, _ in used)
    assert hottest["romst-plus"] < hottest["full-power"]
