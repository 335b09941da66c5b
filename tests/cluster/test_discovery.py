"""Real daemons over a medium that obeys their powers and loses a fifth of all frames."""

import time

from support.programs import power_over, wait_for

BLOCK = {f"n{i + 1}": (i % 4 * 20, i // 4 * 20) for i in range(8)}


def test_a_newcomer_beyond_the_planned_powers_is_in_the_plan_within_30_s(medium, fleet):
    medium.loss = 0.2
    medium.start(BLOCK)
    fleet.settle(60)
    wait_for(lambda: all(fleet[name].dry_run_power() < 10 for name in BLOCK), 30, fleet.describe)
    start = time.monotonic()
    medium.start({"far": (-135, 0)})
    fleet.settle(30)
    print(f"newcomer: {time.monotonic() - start:.1f} s")
    assert len(medium.hops_from("far", fleet.living())) == 9


def test_halves_merge_within_45_s_over_a_link_that_needs_more_power(medium, fleet):
    halves = [[name for name, (x, _) in BLOCK.items() if (x < 30) == west] for west in (1, 0)]

    def wall(loss):
        medium.extra_loss = lambda a, b: loss if (a in halves[0]) != (b in halves[0]) else 0

    medium.loss = 0.2
    medium.start(BLOCK)
    fleet.settle(60)
    # A link that is still watched beside the backbone would be held at full power once lost.
    wait_for(lambda: sum(node["watched"] for name in BLOCK
                         for node in fleet[name].ask("cluster")["nodes"]) == 2 * (len(BLOCK) - 1),
             30, fleet.describe)
    wall(99)
    for half in halves:
        fleet.settle(60, half)
    wait_for(lambda: all(fleet[name].dry_run_power() < 10 for name in BLOCK), 30, fleet.describe)
    wall(22)
    start = time.monotonic()
    wait_for(lambda: all(fleet[name].status()["members"] == 8 for name in BLOCK), 45,
             fleet.describe)
    print(f"merge: {time.monotonic() - start:.1f} s")


def test_a_plan_that_a_hidden_wall_defeats_is_mended(medium, fleet):
    wall = 16
    medium.extra_loss = lambda a, b: wall if "c" in (a, b) else 0
    medium.start({"a": (0, 0), "b": (15, 0), "c": (45, 0)})
    states = fleet.settle(60)
    assert "going to safe power: the link to b does not work" in fleet["c"].log()
    assert states["c"]["tx_power_dbm"] >= power_over(30, margin=wall)
    assert states["a"]["tx_power_dbm"] < power_over(30)
    assert len(medium.hops_from("a", "abc")) == 3
