"""The .deb under a real systemd, with a hwsim radio: tests/run systemd."""

import contextlib
import json
import os
import re
import signal
import socket
import subprocess
from pathlib import Path
from urllib.request import urlopen

import pytest

from support.manual import first_steps
from support.programs import BIN, NOBODY, ROOT, sh, wait_for

CONFIG = Path("/etc/mlstcd/mlstcd.conf")
KEY = Path("/etc/mlstcd/key")
ORIGINAL, HELD = 13, 6
CAP_NET_ADMIN = 12

pytestmark = pytest.mark.skipif(socket.gethostname() != "wifi-vm", reason="tests/run systemd")


def power(interface="mesh0"):
    return int(re.search(r"txpower (\d+)", sh("iw", "dev", interface, "info"))[1])


def unit(name, service="mlstcd"):
    return sh("systemctl", "show", "--value", "-p", name, service).strip()


def journal():
    return sh("journalctl", "--no-pager", "-u", "mlstcd*")


def expect_power(dbm, seconds=30):
    wait_for(lambda: power() == dbm, seconds, journal)


def fails(*command):
    return subprocess.run(command, capture_output=True).returncode != 0


def dpkg(*arguments):
    # The VM has the host's libraries, but not dpkg's record of them.
    sh("dpkg", "--force-depends", "--force-confold", *arguments, stderr=subprocess.DEVNULL)


def make_radio(number=0):
    name = f"mesh{number}"
    sh("iw", "phy", f"phy{number}", "interface", "add", name, "type", "ibss")
    sh("ip", "link", "set", name, "up")
    sh("iw", "dev", name, "ibss", "join", "test", 2412 + 25 * number, "fixed-freq",
       "02:11:22:33:44:55")
    wait_for(lambda: "channel" in sh("iw", "dev", name, "info"), 20)


def configure(extra=""):
    CONFIG.write_text(f"interface = mesh0\nkey-file = {KEY}\nposition = 0,0\n"
                      f"max-power = {HELD}\n{extra}")


@pytest.fixture(scope="module")
def deb():
    (package,) = BIN.parent.glob("mlstcd_*.deb")
    sh("iw", "dev", "wlan0", "del")
    make_radio()
    sh("iw", "phy", "phy0", "set", "txpower", "fixed", ORIGINAL * 100)
    dpkg("--install", package)
    sh("mlstcctl", "keygen", "--output", KEY)
    sh("chgrp", "mlstcd", KEY)
    KEY.chmod(0o640)
    return package


@pytest.fixture
def running(deb):
    """The process id of the service, which holds the radio below its original power."""
    configure()
    assert power() == ORIGINAL
    assert not fails("systemctl", "start", "mlstcd"), journal()
    expect_power(HELD)
    yield int(unit("MainPID"))
    fails("systemctl", "stop", "mlstcd")
    assert power() == ORIGINAL


def test_installing_starts_nothing_and_the_shipped_config_asks_for_an_interface(deb):
    assert (unit("ActiveState"), unit("UnitFileState")) == ("inactive", "disabled")
    assert power() == ORIGINAL
    assert fails("systemctl", "start", "mlstcd")
    wait_for(lambda: "no interface is named" in journal(), 20, journal)
    assert unit("ActiveState") == "failed" and power() == ORIGINAL


def test_it_runs_without_root_and_answers_only_its_group(running):
    status = Path(f"/proc/{running}/status").read_text()
    fields = dict(line.split(":\t", 1) for line in status.splitlines())
    assert "0" not in fields["Uid"].split()
    assert int(fields["CapEff"], 16) == int(fields["CapBnd"], 16) == 1 << CAP_NET_ADMIN
    member = ["setpriv", "--reuid=65534", "--regid=mlstcd", "--clear-groups"]
    assert json.loads(sh(*member, "mlstcctl", "status", "--json"))["tx_power_dbm"] == HELD
    assert json.loads(sh(*member, "mlstcctl", "doctor", "--json"))["fit"]
    assert fails(*NOBODY, "mlstcctl", "status")
    rating = sh("systemd-analyze", "security", "--threshold=20", "mlstcd").splitlines()[-1]
    assert "Overall exposure" in rating


def test_after_sigkill_the_power_is_back_before_the_restart(running):
    os.kill(running, signal.SIGKILL)
    expect_power(ORIGINAL)
    assert unit("MainPID") == "0"
    expect_power(HELD)
    assert unit("NRestarts") == "1"


def test_a_broken_config_does_not_hinder_the_restore(running):
    CONFIG.write_text("not a config\n")
    os.kill(running, signal.SIGKILL)
    wait_for(lambda: unit("ActiveState") == "failed", 60, journal)
    assert power() == ORIGINAL


def test_the_watchdog_is_fed_and_ends_a_frozen_daemon(running):
    first = unit("WatchdogTimestampMonotonic")
    wait_for(lambda: unit("WatchdogTimestampMonotonic") != first, 20)
    os.kill(running, signal.SIGSTOP)
    expect_power(ORIGINAL, 60)
    assert "Watchdog timeout" in journal()
    expect_power(HELD)


def test_a_reload_applies_good_settings_and_refuses_bad_ones(running):
    configure("max-power = 9\nmetrics-file = /run/mlstcd/mlstcd.prom\n")
    sh("systemctl", "reload", "mlstcd")
    expect_power(9)
    configure("margin = wide\n")
    assert fails("systemctl", "reload", "mlstcd")
    wait_for(lambda: "keeping the old settings" in journal(), 20, journal)
    wait_for(lambda: not fails(*NOBODY, "grep", "mlstc", "/run/mlstcd/mlstcd.prom"), 30, journal)
    assert (power(), int(unit("MainPID"))) == (9, running)


def doctor_on_the_service(*flags):
    report = subprocess.run(["mlstcctl", *flags, "doctor", "--json"], capture_output=True).stdout
    return [(one["grade"], one["finding"]) for one in json.loads(report)["findings"]
            if one["subject"] == "service"]


def test_an_unreadable_key_is_found_by_doctor_and_leaves_the_service_stopped(deb):
    configure()
    assert [grade for grade, _ in doctor_on_the_service()] == ["ok"]
    KEY.chmod(0o600)
    try:
        (grade, finding), = doctor_on_the_service()
        assert grade == "fault" and f"cannot read '{KEY}'" in finding
        assert fails("systemctl", "start", "mlstcd")
        wait_for(lambda: unit("ActiveState") == "failed", 20, journal)
        assert unit("NRestarts") == "0" and "Permission denied" in journal()
    finally:
        KEY.chmod(0o640)


@pytest.mark.parametrize("path, mode, words", [
    ("/tmp/place", 0o644, "hides /tmp/"), ("/root/place", 0o644, "hides /root/"),
    ("/etc/place", 0o600, "cannot read"), ("/etc/place", 0o644, "can read")])
def test_doctor_and_the_service_agree_on_a_position_file(deb, path, mode, words):
    Path(path).write_text("3,4\n")
    Path(path).chmod(mode)
    CONFIG.write_text(f"interface = mesh0\nkey-file = {KEY}\nposition-file = {path}\n")
    (grade, finding), = doctor_on_the_service()
    assert words in finding
    sh("systemctl", "start", "mlstcd")
    node, = json.loads(sh("mlstcctl", "plan", "--json"))["nodes"]
    sh("systemctl", "stop", "mlstcd")
    assert ("position" in node) == (grade == "ok")


def test_the_node_exporter_gets_the_metrics_as_the_manual_says(running):
    textfiles = Path("/var/lib/prometheus/node-exporter")
    textfiles.mkdir(parents=True)
    configure(f"metrics-file = {textfiles}/mlstcd.prom\n")
    assert "cannot write" in doctor_on_the_service()[0][1]

    manual = (ROOT / "docs/operating.md").read_text()
    configure(re.search(r"metrics-file = \S+", manual)[0])
    sh("sh", "-c", re.search(r"sudo (ln -s .*)", manual)[1])
    sh("systemctl", "reload", "mlstcd")

    def scraped():
        with contextlib.suppress(OSError):
            return b"mlstcd_members 1" in urlopen("http://127.0.0.1:9100/metrics").read()
    with subprocess.Popen([*NOBODY, "prometheus-node-exporter", "--collector.disable-defaults",
                           "--collector.textfile", f"--collector.textfile.directory={textfiles}",
                           "--web.listen-address=127.0.0.1:9100"]) as exporter:
        try:
            wait_for(scraped, 60, journal, 1)
        finally:
            exporter.kill()


def test_it_waits_for_an_interface_that_comes_late(deb):
    configure()
    sh("iw", "dev", "mesh0", "del")
    sh("systemctl", "start", "mlstcd")
    make_radio()
    expect_power(HELD)
    sh("systemctl", "stop", "mlstcd")
    assert power() > HELD
    sh("iw", "phy", "phy0", "set", "txpower", "fixed", ORIGINAL * 100)


@pytest.fixture
def second_radio(deb):
    """The template's service, on a radio that is found at 20 dBm."""
    if not Path("/sys/class/net/mesh1").exists():
        sh("iw", "dev", "wlan1", "del")
        make_radio(1)
    CONFIG.with_name("five.conf").write_text(
        f"interface = mesh1\nkey-file = {KEY}\nmax-power = 11\nport = 21951\n")
    sh("systemctl", "enable", "--now", "mlstcd@five")
    wait_for(lambda: power("mesh1") == 11, 30, journal)
    yield
    fails("systemctl", "disable", "--now", "mlstcd@five")
    assert power("mesh1") == 20


def test_two_radios_have_a_service_each_and_mlstcctl_finds_both(second_radio, running):
    def told(*words):
        return json.loads(sh("mlstcctl", "--json", *words))
    assert {one["name"]: one["status"]["device"] for one in told("list")["instances"]} == {
        "main": "mesh0", "five": "mesh1"}
    assert told("status")["tx_power_dbm"] == HELD
    assert told("--instance", "five", "status")["tx_power_dbm"] == 11
    sh("sed", "-i", "s/= 11/= 8/; $a metrics-file = /run/mlstcd/mlstcd.prom",
       CONFIG.with_name("five.conf"))
    assert "in /run/mlstcd/five/" in doctor_on_the_service("--instance=five")[0][1]
    sh("systemctl", "reload", "mlstcd@five")
    wait_for(lambda: power("mesh1") == 8, 30, journal)
    assert power() == HELD


def test_an_upgrade_keeps_config_and_key_and_a_purge_restores_the_power(
        deb, running, second_radio, folder):
    tree, newer = folder / "tree", folder / "newer.deb"
    sh("dpkg-deb", "--raw-extract", deb, tree)
    sh("sed", "-i", "s/^Version: .*/&+1/", tree / "DEBIAN/control")
    sh("sed", "-i", "1i # A newer version's.", tree / CONFIG.relative_to("/"))
    sh("dpkg-deb", "-Znone", "--build", tree, newer)
    config, key = CONFIG.read_text(), KEY.read_text()
    sh("systemctl", "enable", "mlstcd")

    second = unit("MainPID", "mlstcd@five")
    dpkg("--install", newer)
    assert unit("MainPID", "mlstcd@five") not in ("0", second)
    assert (CONFIG.read_text(), KEY.read_text()) == (config, key)
    assert int(unit("MainPID")) not in (0, running) and unit("UnitFileState") == "enabled"
    expect_power(HELD)

    dpkg("--purge", "mlstcd")
    assert power() == ORIGINAL
    assert not CONFIG.exists() and KEY.read_text() == key
    assert not list(Path("/etc/systemd/system").rglob("mlstcd*.service"))


def test_the_manual_s_first_five_minutes_with_the_static_tarball(deb, folder):
    tarballs = list((ROOT / "build/static/x86_64").glob("mlstcd-*.tar.gz"))
    if not tarballs:
        pytest.skip("deploy/static x86_64 has not been run")
    dpkg("--purge", "mlstcd")
    sh("sh", "-c", f"rm -r /etc/mlstcd; userdel mlstcd; cp '{tarballs[0]}' {folder}")
    steps = first_steps("raspberry-pi.md")

    def step(name):
        commands = steps[name].replace("sudo ", "").replace("wlan0", "mesh0")
        return sh("sh", "-ec", commands.replace("LAT,LON", "52.5,13.4"), cwd=folder)
    step("Install")
    step("Make a key")
    CONFIG.write_text(CONFIG.read_text() + f"max-power = {HELD}\n")
    step("Do a dry run")
    assert "Fit to run" in step("Check") and power() == ORIGINAL
    step("Switch on")
    expect_power(HELD)

    first, config = unit("MainPID"), CONFIG.read_text()
    step("Install")
    assert unit("MainPID") not in ("0", first) and CONFIG.read_text() == config
    step("Undo it all")
    assert power() == ORIGINAL and unit("LoadState") == "not-found"
    assert not list(Path("/usr/local/bin").glob("mlstc*")) and fails("id", "mlstcd")
