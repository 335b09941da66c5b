"""mlstcctl's commands, on a cluster of dry runs."""
import json
import os
import shutil
import signal
import socket
import subprocess
import xml.etree.ElementTree as xml

import pytest

from support.daemons import field_of, free_port
from support.programs import (BIN, FULL_POWER, NOBODY, assert_refused, output, planned_powers, run,
                              wait_for)

PLACES = {"a": (0, 0), "b": (20, 0), '=c"': (60, 0)}


def ctl(daemon, *arguments):
    return output("mlstcctl", "--socket", daemon.socket, *arguments)


@pytest.fixture
def trio(fleet):
    fleet.start_on_loopback({name: [f"--position={x},{y}", "--algorithm=romst"]
                             for name, (x, y) in PLACES.items()})
    assert "applied" in ctl(fleet["a"], "wait", "--members=3")
    fleet.settle(20)
    return fleet


def test_plan_why_peers_survey_and_map_tell_one_story(trio, folder):
    a, powers = trio["a"], planned_powers(PLACES, "--algorithm=romst")
    plan = ctl(a, "plan", "--json")
    assert {node["id"]: node["power_dbm"] for node in json.loads(plan)["nodes"]} == powers
    assert "The hottest node radiates" in ctl(a, "plan")
    assert '=c"' in xml.fromstring(output("mlstc", "map", "-", stdin=plan)).itertext()
    assert_refused(run("mlstc", "map", "-", stdin=ctl(a, "status", "--json")), "plan --json")

    why = json.loads(ctl(a, "why", "b", "--json"))
    own_flows = relayed_flows = len(PLACES) - 1  # b is between the other two.
    assert (why["set_by"]["peer"], why["set_by"]["needs_dbm"]) == ('=c"', powers["b"])
    assert why["load"] == own_flows + relayed_flows
    assert "set by   the link to b" in ctl(a, "why")
    assert_refused(run("mlstcctl", "--socket", a.socket, "why", "z"), "no member")
    assert [peer["id"] for peer in json.loads(ctl(a, "peers", "--json"))["peers"]] == ['=c"', "b"]
    assert "watched" in ctl(a, "peers")

    ctl(a, "survey", "--output", folder / "site")
    offline = json.loads(output("mlstc", "plan", folder / "site.csv", "--algorithm=romst",
                                "--json"))
    assert {node["id"]: node["power_dbm"] for node in offline["nodes"]} == powers
    assert_refused(run("mlstcctl", "--socket", a.socket, "survey", "--output", folder / "site"),
                   "exists")


def test_pause_resume_and_replan_reach_the_whole_cluster(trio):
    before = trio.settle(20)
    with subprocess.Popen([BIN / "mlstcctl", "--socket", trio["a"].socket, "watch"], text=True,
                          stdout=subprocess.PIPE) as watch:
        assert "applied" in watch.stdout.readline()
        ctl(trio["b"], "pause")
        assert "the cluster is paused" in watch.stdout.readline()
        watch.terminate()
    assert set(field_of(trio.settle(20), "tx_power_dbm").values()) == {FULL_POWER}
    ctl(trio["a"], "resume")
    wait_for(lambda: field_of(trio.settle(20), "tx_power_dbm") == field_of(before, "tx_power_dbm"),
             30)
    version = trio.settle(20)["a"]["plan_version"]
    ctl(trio["b"], "replan")
    wait_for(lambda: trio.settle(20)["a"]["plan_version"] != version, 20)
    done = run("mlstcctl", "--socket", trio["a"].socket, "wait", "--members=4", "--timeout=0.3")
    assert done.returncode == 3 and "not settled" in done.stderr


def test_status_why_and_metrics_list_the_same_needs(trio):
    b, lost = trio["b"], '=c"'
    kept = planned_powers(PLACES, "--algorithm=romst")["b"]
    planned = planned_powers({name: PLACES[name] for name in "ab"}, "--algorithm=romst")["b"]
    trio[lost].stop()
    wait_for(lambda: (now := b.status())["keeping_lost_link"] and now["settled"], 30, b.log)

    for command in ("status", "why"):
        answer = json.loads(ctl(b, command, "--json"))
        lasting = [need for need in answer["needs"] if not need["brief"]]
        assert [(need["cause"], need["power_dbm"], need["neighbour"]) for need in lasting] == [
            ("lost_link", kept, lost), ("plan", planned, None)]
        assert (answer["tx_power_dbm"], answer["reason"]) == (kept, lasting[0]["reason"])
        table = ctl(b, command)
        assert all(f"{need['power_dbm']} dBm: {need['reason']}\n" in table for need in lasting)
        assert 0 < lasting[0]["timer_s"] <= 320 and lasting[1]["ends"] is None
        assert f"ends {lasting[0]['ends']}; reviewed in 5 min\n" in table
    metrics = ctl(b, "metrics").splitlines()
    assert f'mlstcd_power_need_dbm{{cause="lost_link",neighbour="=c\\""}} {kept}' in metrics
    assert f'mlstcd_power_need_dbm{{cause="plan",neighbour=""}} {planned}' in metrics
    assert f"mlstcd_tx_power_dbm {kept}" in metrics
    assert json.loads(ctl(b, "why", "a", "--json"))["needs"] is None


def test_promtool_accepts_the_metrics(fleet, folder):
    if not shutil.which("promtool"):
        pytest.skip("promtool is not installed")
    fleet.start_on_loopback({"a": ['--node-id=a"\\', "--metrics-file", folder / "node.prom"]})
    ctl(fleet["a"], "wait")
    for text in (ctl(fleet["a"], "metrics"), (folder / "node.prom").read_text()):
        subprocess.run(["promtool", "check", "metrics"], input=text, text=True, check=True)
        assert "\nmlstcd_tx_power_dbm 20\n" in text
    fleet["a"].stop()
    assert not (folder / "node.prom").exists()


def test_others_may_not_steer_the_daemon(fleet, folder):
    if os.geteuid() != 0:
        pytest.skip("acting as another user needs root")
    fleet.start_on_loopback({"a": []})
    fleet["a"].ready()
    folder.chmod(0o755)
    shutil.copy(BIN / "mlstcctl", folder)
    assert_refused(run(folder / "mlstcctl", "--socket", fleet["a"].socket, "pause", prefix=NOBODY),
                   "Permission denied")
    assert not fleet["a"].status()["paused"]


def test_a_bad_config_is_caught_by_the_check_and_survived_at_a_reload(fleet, folder):
    config = folder / "conf"
    config.write_text("interface = lo\nmax-power = 9\ndry-run = yes\n")
    assert "sound" in output("mlstcd", "--config", config, "--check-config")
    fleet.start_on_loopback({"a": ["--config", config]})
    fleet["a"].ready()
    config.write_text("max-power = 12\nmargin = wide\n")
    assert_refused(run("mlstcd", "--config", config, "--check-config"), "line 2", "'wide'")
    fleet["a"].process.send_signal(signal.SIGHUP)
    wait_for(lambda: "keeping the old settings" in fleet["a"].log(), 10)
    assert fleet["a"].status()["tx_power_dbm"] == 9


def test_the_service_manager_and_the_journal_are_spoken_to(folder):
    port = free_port()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager, \
            open(folder / "journal", "w+") as journal:
        manager.bind(str(folder / "notify"))
        manager.settimeout(20)
        stream = os.fstat(journal.fileno())
        with subprocess.Popen(
                [BIN / "mlstcd", "--dry-run", "--interface=lo", "--state-dir", folder,
                 f"--port={port}", f"--peer=127.0.0.1:{port}"], stderr=journal,
                env={"NOTIFY_SOCKET": str(folder / "notify"),
                     "JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"}) as daemon:
            try:
                assert {manager.recv(64), manager.recv(64)} == {b"READY=1", b"WATCHDOG=1"}
            finally:
                daemon.terminate()
    assert (folder / "journal").read_text().startswith(f"<6>port{port} on lo")


def test_doctor_names_each_fault_and_its_cure(fleet, folder):
    def faults(*flags, socket=folder / "none"):
        done = run("mlstcctl", "--socket", socket, "doctor", "--json", *flags)
        found = {one["subject"]: one["finding"] for one in json.loads(done.stdout)["findings"]
                 if one["grade"] == "fault"}
        assert done.returncode == (3 if found else 0)
        return found

    found = faults("--interface=lo", f"--peer=127.0.0.1:{free_port()}")
    assert "--dry-run" in found["interface"] and "keygen" in found["key"]
    assert "--position" in found["position"]
    assert "no interface" in faults("--interface=nope0")["interface"]
    assert "nothing" in faults("--config", folder / "nothing")["settings"]
    fleet.start_on_loopback({"a": ["--position=1,2"]})
    fleet["a"].ready()
    assert faults(socket=fleet["a"].socket) == {}
    assert "Fit to run." in ctl(fleet["a"], "doctor")


def test_forget_ends_the_power_that_is_kept_for_a_node_that_has_gone(trio):
    b = trio["b"]
    assert ctl(b, "forget") == "no power is kept for any node that has gone\n"
    assert_refused(run("mlstcctl", "--socket", b.socket, "forget", "a"), "keeps no power for 'a'")
    trio['=c"'].stop()
    before = wait_for(lambda: (state := trio.settle(30)["b"])["keeping_lost_link"] and state, 30)
    assert json.loads(ctl(b, "forget", '=c"', "--json")) == {"forgotten": ['=c"']}
    wait_for(lambda: b.status()["tx_power_dbm"] < before["tx_power_dbm"], 10, b.log)
    assert not b.status()["keeping_lost_link"]


def test_each_daemon_of_a_node_is_found_by_its_name(fleet, folder):
    if os.path.exists("/run/mlstcd"):
        pytest.skip("this host has a daemon's folder of its own")
    fleet.folder = folder / "mlstcd"
    fleet.folder.mkdir()

    def told(*words):
        return run("mlstcctl", *words, prefix=["env", f"XDG_RUNTIME_DIR={folder}"])
    assert told("list").stdout == "no daemon runs here\n"
    for name in "two", "five":
        fleet.start_on_loopback({name: []})
        fleet[name].ready()
        assert json.loads(told("--instance", name, "status", "--json").stdout)["node_id"] == name
    assert [one["name"] for one in json.loads(told("list", "--json").stdout)["instances"]] == [
        "five", "two"]
    assert_refused(told("status"), "give --instance with one of five, two")
    fleet["two"].stop()
    assert json.loads(told("status", "--json").stdout)["node_id"] == "five"
