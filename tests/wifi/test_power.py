"""Real daemons on the kernel's own 802.11s and IBSS, over simulated radios."""

import pytest

from support.programs import NOBODY, assert_refused, planned_powers, power_over, run, wait_for

PLACES = {"a": (0, 0), "b": (20, 0), "c": (60, 0)}
FLAGS = ["--interface=mesh0", "--insecure", "--link-source=positions", "--algorithm=romst"]


@pytest.mark.parametrize("mode", ["mesh", "mesh-one-hop", "ibss"])
def test_power_is_set_heard_and_restored(radios, fleet, mode):
    radios = radios(3)
    nodes = dict(zip(PLACES, radios))
    for radio in radios:
        radio.create(mode)
        radio.join(mode)
    nodes["a"].set_power(17)
    nodes["b"].set_power(3)
    for name, (x, y) in PLACES.items():
        fleet.start(name, *FLAGS, "--max-power=20", f"--position={x},{y}",
                    prefix=nodes[name].prefix)
    states = fleet.settle(60)
    assert states["a"]["link_type"] == ("flooded" if mode == "mesh" else "one-hop")

    planned = planned_powers(PLACES, "--algorithm=romst")
    assert planned == {"a": power_over(20), "b": power_over(40), "c": power_over(40)}
    wait_for(lambda: {name: radio.power() for name, radio in nodes.items()} == planned, 20,
             fleet.describe)
    # hwsim gives every frame a signal of its sender's power less 50 dB.
    wait_for(lambda: (nodes["b"].signal_of(nodes["a"]), nodes["a"].signal_of(nodes["c"]))
             == (planned["a"] - 50, planned["c"] - 50), 20)
    wait_for(lambda: fleet["a"].status()["driver_power_dbm"] == planned["a"], 10)

    assert [fleet[name].stop() for name in PLACES] == [0, 0, 0]
    assert [radio.power() for radio in radios] == [17, 3, 20]


def test_refusals_leave_the_radio_as_it_was(radios, fleet, folder):
    radio, = radios(1)
    radio.create("mesh")
    radio.join("mesh")
    radio.set_power(9)
    flags = ["--interface=mesh0", "--state-dir", folder / "state"]
    assert_refused(run("mlstcd", *flags, "--insecure", prefix=radio.prefix + NOBODY),
                   "no privilege", "CAP_NET_ADMIN")
    assert_refused(run("mlstcd", *flags, prefix=radio.prefix), "no key", "--key-file")
    holder = fleet.start("holder", "--dry-run", "--interface=mesh0", prefix=radio.prefix)
    holder.ready()
    assert_refused(run("mlstcd", *flags, "--insecure", prefix=radio.prefix), "in use")
    assert radio.power() == 9


def test_the_regulator_s_limit_narrows_the_range(radios, fleet):
    radio, = radios(1)
    radio.create("ibss")
    radio.join("ibss")
    status = fleet.start("a", *FLAGS, "--min-power=-9", "--max-power=30",
                         prefix=radio.prefix).ready()
    assert (status["min_power_dbm"], status["max_power_dbm"]) == (0, 20)
