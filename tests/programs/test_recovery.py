"""Real daemons whose planner fails, whose settings differ, or that restart while paused."""
import json
import os
import signal
from pathlib import Path

import pytest

from support.daemons import field_of, leader_of
from support.programs import FULL_POWER, output, wait_for

PLACES = {"a": 0, "b": 20, "c": 45, "d": 60}
# A search that takes all of its time.
SLOW = ["--search-effort=1000", "--time-limit=5"]


def ctl(daemon, *arguments):
    return output("mlstcctl", "--socket", daemon.socket, *arguments)


def start(fleet, **flags):
    fleet.start_on_loopback({name: [f"--position={x},0", *flags.get(name, [])]
                             for name, x in PLACES.items()})


@pytest.mark.parametrize("how, why", [(signal.SIGKILL, "lack of memory"),
                                      (signal.SIGSTOP, "does not answer")])
def test_another_node_leads_when_a_planner_dies_or_hangs(fleet, how, why):
    start(fleet, a=["--priority=9", *SLOW])
    planner = wait_for(fleet["a"].planner, 30, fleet.describe, 0.01)
    assert Path(f"/proc/{planner}/oom_score_adj").read_text() == "1000\n"
    os.kill(planner, how)
    assert {fleet[name].status()["tx_power_dbm"] for name in PLACES} == {FULL_POWER}

    states = fleet.settle(70)
    assert leader_of(states) == "b"
    assert max(field_of(states, "tx_power_dbm").values()) < FULL_POWER
    for state in states.values():
        failure, = state["planner_failures"]
        assert failure["id"] == "a" and why in failure["reason"] and failure["timer_s"] > 1000
    assert why in fleet["a"].log()
    assert why in ctl(fleet["c"], "status") and why in ctl(fleet["c"], "doctor")
    assert "\nmlstcd_failed_planners 1\n" in ctl(fleet["c"], "metrics")
    wait_for(lambda: not fleet["a"].planner(), 10)


def test_a_daemon_that_is_killed_takes_its_planner_along(fleet):
    start(fleet, a=["--priority=9", *SLOW])
    planner = wait_for(fleet["a"].planner, 30, fleet.describe, 0.01)
    os.kill(planner, signal.SIGSTOP)
    fleet["a"].stop(signal.SIGKILL)
    fleet["a"].start()
    fleet["a"].ready()
    stat = Path(f"/proc/{planner}/stat")
    wait_for(lambda: not stat.exists() or stat.read_text().split()[2] == "Z", 10)


def test_status_and_doctor_name_the_settings_that_differ(fleet, folder):
    (folder / "conf").write_text("margin = 12\nalgorithm = mst\n")
    start(fleet, c=["--config", folder / "conf"], d=["--margin=12"])
    states = fleet.settle(30)
    assert states["a"]["setting_differences"] == [
        {"setting": "algorithm", "here": "romst-air", "there": "mst", "nodes": ["c"]},
        {"setting": "margin", "here": "10", "there": "12", "nodes": ["c", "d"]}]
    assert "margin is 12 here, but 10 on a, b" in ctl(fleet["d"], "status")
    findings = json.loads(ctl(fleet["b"], "doctor", "--json"))["findings"]
    assert {"subject": "cluster", "grade": "warning", "finding":
            "algorithm is romst-air here, but mst on c; the leader's counts"} in findings

    (folder / "conf").write_text("")
    ctl(fleet["c"], "reload")
    fleet["d"].stop()
    wait_for(lambda: not fleet["a"].status()["setting_differences"], 20, fleet.describe)


def test_an_order_holds_when_every_daemon_restarts(fleet, folder):
    start(fleet, a=["--pause-file", folder / "kept"])
    fleet.settle(30)
    for order in "pause", "resume":
        ctl(fleet["b"], order)
        wait_for(lambda: fleet["a"].status()["paused"] == (order == "pause"), 20)
        fleet.settle(30)
        fleet.close()
        for name in "bcd":
            (fleet[name].folder / "pause").unlink()  # As a reboot does to /run.
        for name in PLACES:
            fleet[name].start()
        states = fleet.settle(30)
        assert set(field_of(states, "paused").values()) == {order == "pause"}
        assert (states["b"]["tx_power_dbm"] == FULL_POWER) == (order == "pause")


def test_a_pause_file_that_is_damaged_or_cannot_be_written_stops_nothing(fleet, folder):
    (folder / "kept").write_text("format 1\ncount 1")
    start(fleet, a=["--pause-file", folder / "kept"], b=["--pause-file", folder / "no/such"])
    assert not fleet.settle(30)["a"]["paused"]
    assert "is damaged" in fleet["a"].log()
    ctl(fleet["b"], "pause")
    wait_for(lambda: fleet["a"].status()["paused"], 20)
    assert "this node would forget it: cannot write" in fleet["b"].log()
