"""The init script under BusyBox ash with the real programs, and stand-ins for UCI and procd."""

import shlex
import subprocess
from pathlib import Path

import pytest

from support.daemons import Daemon, free_port
from support.programs import BIN, ROOT, output, sh, wait_for

PACKAGE = ROOT / "deploy/openwrt/mlstcd"
STAND_IN = Path(__file__).with_name("openwrt-stand-in.sh")


class Router:
    def __init__(self, folder, fleet):
        self.folder = folder
        self.fleet = fleet
        self.config = folder / "etc/mlstcd.conf"
        self.port = free_port()

    def set(self, **changes):
        options = {"enabled": 1, "interface": "lo", "dry_run": 1, "port": self.port, **changes}
        lines = [f"option {key} {shlex.quote(str(value))}" for key, value in options.items()]
        (self.folder / "uci").write_text("\n".join([
            "config mlstcd main", *lines, f"list peer 127.0.0.1:{self.port}",
            f"list peer 127.0.0.2:{self.port}", "config mlstcd other", "option margin wide"]))

    def call(self, function):
        """What procd is told; the exit status and the log are kept."""
        done = subprocess.run(
            ["busybox", "ash", STAND_IN, PACKAGE / "files/mlstcd.init", BIN, self.folder, function],
            text=True, capture_output=True, cwd=self.folder, timeout=30)
        self.status, self.log = done.returncode, done.stderr
        self.told = [line.split("\t")[:-1] for line in done.stdout.splitlines()]
        return {name: values for name, *values in self.told}

    def all_told(self, wanted):
        return [values for name, *values in self.told if name == wanted]

    def start(self):
        told = self.call("start_service")
        assert self.status == 0, self.log
        assert told["file"] == [str(self.config)]
        daemon = self.fleet.daemons["node"] = Daemon("node", self.folder / "state", told["command"])
        daemon.ready()
        return daemon


@pytest.fixture
def router(folder, fleet):
    return Router(folder, fleet)


def test_the_shipped_config_starts_nothing_and_its_examples_are_sound(router, folder):
    shipped = (PACKAGE / "files/mlstcd.config").read_text()
    (folder / "uci").write_text(shipped)
    assert router.call("start_service") == {} and router.status == 0

    output("mlstcctl", "keygen", "--output", folder / "key")
    enabled = shipped.replace("enabled '0'", "enabled '1'").replace("/etc/mlstcd", str(folder))
    examples = [line.replace("#", "") for line in shipped.splitlines()
                if line.strip().startswith(("#option", "#list"))]
    assert examples
    for example in examples:
        (folder / "uci").write_text(enabled + example)
        assert "instance" in router.call("start_service"), router.log


@pytest.mark.parametrize("name", ["$(touch ran)", "`touch ran`;touch ran", "a  * #b", "it's",
                                  'a "b"', "-n", "%s\\n\\", "Köln"])
def test_a_value_reaches_the_daemon_as_text(router, folder, name):
    router.set(node_id=name)
    assert router.start().status()["node_id"] == name
    assert not (folder / "ran").exists()
    assert router.config.read_text().count("peer = ") == 2


@pytest.mark.parametrize("change", [{"node_id": 'a"\ninsecure = "1'}, {"node_id": "a\rb"},
                                    {"node_id": "'\""}, {"margin": "wide"}, {"colour": "red"}])
def test_a_bad_option_is_named_and_starts_nothing(router, change):
    router.set(**change)
    assert router.call("start_service") == {} and router.status == 1
    assert next(iter(change)) in router.log and not router.config.exists()


def test_a_reload_restarts_only_when_it_must(router):
    router.set(max_power=15)
    daemon = router.start()
    router.set(max_power=9)
    assert router.call("reload_service") == {} and router.status == 0
    wait_for(lambda: daemon.dry_run_power() == 9, 10, daemon.log)

    good = router.config.read_text()
    router.set(max_power="loud")
    assert router.call("reload_service") == {} and router.status == 1
    assert "loud" in router.log and router.config.read_text() == good

    router.set(port=free_port())
    assert "instance" in router.call("reload_service")
    router.set(enabled=0)
    assert router.call("reload_service") == {"start": []}
    assert router.call("service_triggers") == {"trigger": ["mlstcd"]}


def test_each_section_gets_a_daemon_of_its_own(router, folder, fleet):
    port = free_port()

    def set_second(enabled=1, power=11):
        router.set(max_power=15)
        with open(folder / "uci", "a") as uci:
            uci.write(f"\nconfig mlstcd five\noption enabled {enabled}\noption interface lo\n"
                      f"option dry_run 1\noption port {port}\nlist peer 127.0.0.1:{port}\n"
                      f"option max_power {power}\n")
    set_second()
    router.call("start_service")
    assert router.all_told("instance") == [["main"], ["five"]]
    for name, command in zip(("state", "state/five"), router.all_told("command")):
        fleet.daemons[name] = Daemon(name, folder / name, command)
    assert [daemon.ready()["tx_power_dbm"] for daemon in fleet.daemons.values()] == [15, 11]

    set_second(power=7)
    assert router.call("reload_service") == {} and router.status == 0
    wait_for(lambda: fleet["state/five"].dry_run_power() == 7, 10, fleet.describe)

    set_second(power="loud")
    router.call("start_service")
    assert router.all_told("instance") == [["main"], ["five"]], "procd would stop the other"
    assert "five" in router.log and "loud" in router.log

    set_second(enabled=0)
    router.call("reload_service")
    assert router.all_told("instance") == [["main"]]


def test_a_stop_waits_for_the_daemon_to_end(router):
    router.set()
    daemon = router.start()
    with subprocess.Popen(["sh", "-c", f"sleep 1; kill -KILL {daemon.process.pid}"]):
        router.call("service_stopped")
        assert (router.status, router.log) == (0, "")
        assert daemon.process.wait(0.5) < 0


def test_the_makefile_finds_the_checkout_and_its_version_through_a_feed_s_link(folder):
    for name in ("rules.mk", "package.mk", "cmake.mk"):
        (folder / name).touch()
    (folder / "feed").symlink_to(PACKAGE.parent)
    shown = sh("make", "-s", "-C", folder / "feed/mlstcd", f"TOPDIR={folder}",
               f"INCLUDE_DIR={folder}", "--eval", "show:; @echo $(CHECKOUT) $(PKG_VERSION)", "show")
    assert shown.split() == [str(ROOT), output("mlstcd", "--version").split()[1]]
