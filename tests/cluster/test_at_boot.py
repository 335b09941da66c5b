"""What a service meets on a router: a name server that is not up yet, and a /run on flash."""

import json
import shutil
import signal
import subprocess

import pytest

from support.daemons import Daemon
from support.programs import BIN, run, wait_for

FLAGS = ["--dry-run", "--interface=lo", "--peer=127.0.0.1"]


@pytest.fixture
def own_host(root):
    """Sets up a host with its own mounts and network, and gives the prefix for its commands."""
    holders = []

    def set_up(script):
        holders.append(subprocess.Popen(
            ["unshare", "--mount", "--net", "sh", "-ec", f"ip link set lo up; {script}; echo; cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        assert holders[-1].stdout.readline()
        return ["nsenter", "--mount", "--net", f"--target={holders[-1].pid}"]
    yield set_up
    for holder in holders:
        holder.communicate()


@pytest.mark.skipif(not shutil.which("gpsd"), reason="gpsd is not installed")
def test_gpsd_is_reached_once_its_name_resolves(own_host, fleet, folder):
    hosts = folder / "hosts"
    hosts.write_text("")
    prefix = own_host(f"mount --bind {hosts} /etc/hosts")
    daemon = fleet.start("a", *FLAGS, "--wait-for-interface", "--gpsd=gps.test", prefix=prefix)
    wait_for(lambda: "gpsd's host in 'gps.test' is not found" in daemon.log(), 30, daemon.log)
    with subprocess.Popen([*prefix, "gpsd", "-N", "-F", folder / "gpsd.sock"]) as gpsd:
        try:
            hosts.write_text("127.0.0.1 gps.test\n")
            wait_for(lambda: "gpsd has no receiver" in daemon.log(), 30, daemon.log)
        finally:
            gpsd.kill()


def test_state_stays_off_flash_and_a_stale_socket_there_hides_no_daemon(own_host, fleet, folder):
    # ramfs stands for flash: it is not the tmpfs that a system keeps its /run on.
    prefix = own_host("mount -t ramfs flash /run; mount -t tmpfs ram /var; mkdir /var/run")

    def start(name, *flags):
        fleet.daemons[name] = Daemon(name, folder / name, [
            *prefix, BIN / "mlstcd", *FLAGS, f"--node-id={name}", *flags])
        wait_for(lambda: json.loads(run("mlstcctl", "status", "--json", prefix=prefix).stdout
                                    or "{}").get("node_id") == name, 20, fleet[name].log)
    start("killed", "--state-dir=/run/mlstcd")
    fleet["killed"].stop(signal.SIGKILL)
    start("living")
    listed, = json.loads(run("mlstcctl", "list", "--json", prefix=prefix).stdout)["instances"]
    assert listed["socket"] == "/var/run/mlstcd/control.sock"
