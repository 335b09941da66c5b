"""Real daemons in network namespaces, with default timers."""

import signal
import time

from support.daemons import field_of, leader_of
from support.programs import planned_powers, wait_for

# Two rows, 600 m long. At full power a node reaches 147 m.
STRIP = {f"n{i + 1}": (i // 2 * 64 + i % 3, i % 2 * (20 + i)) for i in range(20)}
LINE = {"a": (0, 0), "b": (30, 0), "c": (75, 0), "d": (130, 0)}


def test_twenty_agree_over_many_hops_and_again_after_the_leader_dies(medium, fleet):
    medium.start(STRIP)
    start = time.monotonic()
    assert max(medium.hops_from("n1", STRIP, power=20).values()) >= 4
    states = fleet.settle(20)
    print(f"cold start: {time.monotonic() - start:.1f} s")
    assert field_of(states, "planned_power_dbm") == planned_powers(STRIP)
    wait_for(lambda: {name: fleet[name].dry_run_power() for name in STRIP}
             == planned_powers(STRIP), 10, fleet.describe)

    leader = leader_of(states)
    fleet[leader].stop(signal.SIGKILL)
    start = time.monotonic()
    states = fleet.settle(30)
    print(f"after the leader's death: {time.monotonic() - start:.1f} s")
    survivors = {name: place for name, place in STRIP.items() if name != leader}
    assert leader_of(states) in survivors
    assert field_of(states, "planned_power_dbm") == planned_powers(survivors)


def test_members_that_leave_and_restart_are_noticed_over_ipv4(medium, fleet):
    medium.start(LINE, "--ipv4")
    versions = [fleet.settle(20)["a"]["plan_version"]]
    assert fleet["d"].stop() == 0
    versions.append(fleet.settle(15)["a"]["plan_version"])
    fleet["d"].start()
    versions.append(fleet.settle(20)["a"]["plan_version"])
    fleet["b"].stop(signal.SIGKILL)
    fleet["b"].start()
    states = fleet.settle(30)
    assert len({*versions, states["a"]["plan_version"]}) == 4
    assert leader_of(states) == "a"
    wait_for(lambda: field_of(fleet.settle(30), "tx_power_dbm") == planned_powers(LINE), 30,
             fleet.describe)


def test_a_member_that_moves_is_replanned(medium, fleet, folder):
    medium.start({name: LINE[name] for name in "abc"})
    file = folder / "position"
    file.write_text("130,0\n")
    host = medium.add_host("d", LINE["d"])
    host.daemon = fleet.start("d", "--dry-run", "--interface=mesh0", "--position-file", file,
                              prefix=host.prefix)
    fleet.settle(20)
    host.position = (100, 10)
    file.write_text("100,10\n")
    wanted = planned_powers({**LINE, "d": (100, 10)})
    assert wanted != planned_powers(LINE)
    wait_for(lambda: field_of(fleet.agreement() or {}, "tx_power_dbm") == wanted, 40,
             fleet.describe)
