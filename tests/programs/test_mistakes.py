"""Configs with a mistake in them, and hosts that fail the daemon: each is named."""
import json
import os
import shutil
import signal

import pytest

from support.daemons import field_of, free_port
from support.programs import BIN, FULL_POWER, NOBODY, assert_refused, output, run, wait_for


def ctl(daemon, *arguments):
    return run("mlstcctl", "--socket", daemon.socket, *arguments)


def findings(daemon, grade):
    report = json.loads(ctl(daemon, "doctor", "--json").stdout)
    return "\n".join(one["finding"] for one in report["findings"] if one["grade"] == grade)


def start(fleet, **flags):
    fleet.start_on_loopback({name: [flag] for name, flag in flags.items()})
    return fleet.settle(60)


@pytest.mark.parametrize("places", [("10.10000,-30.20000", "10.10029,-30.2", "10.10058,-30.2"),
                                    ("-122.42,37.77,12", "-122.41,37.77,30", "-122.41,37.78,5")])
def test_degrees_as_a_position_lower_no_power(fleet, places):
    states = start(fleet, **{name: f"--position={at}" for name, at in zip("abc", places)})
    assert set(field_of(states, "planned_power_dbm").values()) == {FULL_POWER}
    for name in "abc":
        wait_for(lambda: "as location" in fleet[name].log(), 10, fleet[name].log)
        assert fleet[name].log().count("as location") == 1
    assert "as location" in findings(fleet["b"], "fault")
    assert fleet["b"].status()["needs"][0]["cause"] == "wrong_position"


@pytest.mark.parametrize("clinic, kind", [("--location=10.10050,30.2", "too_far"),
                                          ("--location=10.2005,-30.2", "too_far"),
                                          ("--position=10.1005,-30.2", "other_frame")])
def test_a_misplaced_node_is_named(fleet, clinic, kind):
    start(fleet, granary="--location=10.10000,-30.2", school="--location=10.10009,-30.2",
          clinic=clinic)
    for daemon in fleet.daemons.values():
        fault, = wait_for(lambda: daemon.status()["position_faults"], 10, daemon.log)
        assert (fault["kind"], fault["nodes"][0]) == (kind, "clinic")
        assert fault["reason"].startswith("'clinic'") and "'clinic'" in daemon.log()
    assert "'clinic'" in findings(fleet["granary"], "warning")
    assert "'clinic'" in fleet["clinic"].status()["reason"]


def test_doctor_fails_a_cluster_in_which_two_nodes_share_an_id(fleet):
    fleet.start_on_loopback({"a": ["--position=0,0"], "b": ["--position=32,0", "--node-id=a"],
                             "c": ["--position=76,0"]})
    fleet.settle(60)
    for name in "ac":
        assert "has the id 'a'" in findings(fleet[name], "fault")
    assert ctl(fleet["c"], "doctor").returncode == 3
    assert fleet["c"].status()["position_faults"] == []


def test_a_key_that_is_given_twice_is_named_and_the_later_counts(fleet, folder):
    config = folder / "conf"
    config.write_text("max-power = 17\npeer = 127.0.0.1:1\npeer = 127.0.0.1:2\nmargin = 8\n"
                      "Max_Power = 12\nmargin = 8\nposition = 0,0\n")
    warning = "line 5: max-power is '12' here, but '17' on line 1"
    flags = ["--dry-run", "--interface=lo", f"--port={free_port()}", "--config", config]
    done = run("mlstcd", *flags, "--check-config")
    assert done.returncode == 0 and done.stderr.count("\n") == 1 and warning in done.stderr
    daemon = fleet.start("a", *flags)
    assert daemon.ready()["max_power_dbm"] == 12
    assert warning in daemon.log() and warning in findings(daemon, "warning")


def test_an_order_that_cannot_be_saved_says_so_and_is_saved_later(fleet, folder):
    path = folder / "absent/pause"
    fleet.start_on_loopback({"a": ["--pause-file", path]})
    fleet["a"].ready()
    for order in "pause", "resume", "pause":
        done = ctl(fleet["a"], order)
        assert done.returncode == 0 and f"until the {order} is saved" in done.stderr
    assert str(path) in json.loads(ctl(fleet["a"], "pause", "--json").stdout)["warning"]
    assert "until the pause is saved" in ctl(fleet["a"], "status").stdout
    path.parent.mkdir()
    wait_for(path.exists, 5)
    assert fleet["a"].status()["pause_trouble"] is None
    fleet["a"].stop(signal.SIGKILL)
    fleet["a"].start()
    assert fleet["a"].ready()["paused"]
    assert ctl(fleet["a"], "resume").stderr == ""


def test_a_stopped_daemon_is_not_taken_for_none(fleet):
    fleet.start_on_loopback({"a": []})
    daemon = fleet["a"]
    daemon.ready()
    daemon.process.send_signal(signal.SIGSTOP)
    assert_refused(ctl(daemon, "status"), f"kill -CONT {daemon.process.pid}")
    doctor = ctl(daemon, "doctor")
    assert doctor.returncode == 3 and "is stopped" in doctor.stdout
    assert "start mlstcd" not in doctor.stdout
    daemon.stop(signal.SIGKILL)
    assert_refused(ctl(daemon, "status"), "start mlstcd")


@pytest.mark.parametrize("limits, cause", [
    (["--nproc=1"], "ran out of threads"),
    # A thread's stack is as large as the first limit, and does not fit in the second.
    ([f"--stack={2 ** 30}", f"--as={2 ** 29}"], "ran out of memory")])
def test_a_daemon_says_what_it_ran_out_of(folder, limits, cause):
    folder.chmod(0o777)
    program = shutil.copy(BIN / "mlstcd", folder)
    # The limit on threads does not bind root.
    user = NOBODY if os.geteuid() == 0 else []
    assert_refused(run(program, "--dry-run", "--interface=lo", f"--port={free_port()}",
                       "--state-dir", folder / "state", prefix=[*user, "prlimit", *limits],
                       timeout=20), cause)


def test_rates_and_streams_that_contradict_each_other_are_refused():
    check = ["--check-config", "--dry-run", "--interface=lo"]
    assert_refused(run("mlstcd", *check, "--rates=802.11g", "--streams=2"), "--streams 2")
    assert output("mlstcd", *check, "--rates=auto", "--streams=2", "--aggregation=auto")
