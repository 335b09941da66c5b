"""A router with mlstcd's service: on OpenWrt's own programs, or on stand-ins for them."""

import contextlib
import functools
import json
import os
import shlex
import shutil
import socket
import subprocess
import threading
from pathlib import Path

import pytest

from support.daemons import free_port
from support.programs import BIN, ROOT, run, sh, wait_for

PACKAGE = ROOT / "deploy/openwrt/mlstcd"
STATIC = ROOT / "build/static/x86_64"
# A root file system of OpenWrt for x86-64. The Wi-Fi VM sees it there.
OPENWRT = Path(os.environ.get("MLSTC_OPENWRT", "/usr/local/share/openwrt"))


@functools.cache
def openwrt_in_ram():
    """The VM reads the host's files slowly."""
    sh("cp", "-a", OPENWRT, "/tmp/openwrt")
    return "/tmp/openwrt"


class Router:
    """`root` is its root folder as this host sees it, and `inside` as its own programs do."""

    def __init__(self, root, inside):
        self.root, self.inside = root, inside
        self.uci = root / "etc/config/mlstcd"
        self.config = root / "var/etc/mlstcd.conf"
        self.port = free_port()

    def set(self, more="", **changes):
        options = {"enabled": 1, "interface": "lo", "dry_run": 1, "port": self.port, **changes}
        lines = [f"option {key} {shlex.quote(str(value))}" for key, value in options.items()]
        self.uci.write_text("\n".join([
            "config mlstcd main", *lines, f"list peer 127.0.0.1:{self.port}",
            f"list peer 127.0.0.2:{self.port}", "config mlstcd other", "option margin wide", more]))

    def must(self, *action):
        done = self.service(*action)
        assert done.returncode == 0, done.stderr

    def status(self, section="main"):
        state = self.root / "tmp/run/mlstcd" / ("" if section == "main" else section)
        done = run("mlstcctl", "--socket", state / "control.sock", "status", "--json")
        return json.loads(done.stdout or "{}")

    def expect(self, section="main", **fields):
        wait_for(lambda: (status := self.status(section)) and fields.items() <= status.items(), 40,
                 self.log)


class StandIn(Router):
    """The init script under BusyBox ash. This class does what procd would with what it is told."""

    def __init__(self, root):
        super().__init__(root, str(root))
        for name in ("usr/bin", "etc/config", "etc/mlstcd", "tmp"):
            (root / name).mkdir(parents=True)
        (root / "var").symlink_to("tmp")
        for program in ("mlstcd", "mlstcctl"):
            shutil.copy(BIN / program, root / "usr/bin")
        shutil.copy(PACKAGE / "files/mlstcd.config", self.uci)
        self.instances = {}
        self.triggers = []

    def service(self, *action):
        command = ["busybox", "ash", ROOT / "tests/packaging/openwrt-stand-in.sh",
                   PACKAGE / "files/mlstcd.init", self.root, *action]
        declared, last = {}, None
        with subprocess.Popen(command, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              cwd=self.root) as script:
            for name, *values in (line.split("\t")[:-1] for line in script.stdout):
                if name == "instance":
                    last = declared[values[0]] = {}
                elif name == "trigger":
                    self.triggers = values
                elif name == "set":
                    self.replace(declared)
                elif name == "delete":
                    self.end_slowly(values or list(self.instances))
                elif name == "file":
                    last[name] = [Path(path).read_bytes() for path in values]
                else:
                    last[name] = values
            log = script.stderr.read()
        return subprocess.CompletedProcess(command, script.returncode, "", log)

    def replace(self, declared):
        self.end([name for name, (settings, _) in self.instances.items()
                  if declared.get(name) != settings])
        for name in declared.keys() - self.instances.keys():
            with open(self.root / "log", "a") as log:
                self.instances[name] = declared[name], subprocess.Popen(
                    declared[name]["command"], stderr=log, cwd=self.root)

    def end(self, names):
        for _, process in [self.instances.pop(name) for name in names]:
            process.terminate()
            process.wait()

    def end_slowly(self, names):
        """procd answers before a daemon has ended."""
        threading.Timer(0.5, self.end, [names]).start()

    def pids(self):
        return {name: process.pid for name, (_, process) in self.instances.items()}

    def log(self):
        return (self.root / "log").read_text()

    def close(self):
        self.end(list(self.instances))


class OpenWrt(Router):
    """ubusd, procd and logd in a copy of that root file system, with nothing of ours installed."""

    def __init__(self, root, prefix=()):
        if not (OPENWRT / "sbin/procd").exists():
            pytest.skip(f"OpenWrt's programs are not in {OPENWRT}; see docs/openwrt.md")
        if socket.gethostname() != "wifi-vm":
            pytest.skip("OpenWrt's programs run only in the Wi-Fi VM: tests/run openwrt")
        super().__init__(root, "")
        self.prefix = [*prefix, "chroot", root, "/bin/sh", "-c"]
        sh("cp", "-a", openwrt_in_ram(), root)
        with contextlib.ExitStack() as undo:
            sh("sh", "-ec", "mount -t proc none proc; mount --bind /dev dev; "
               "mount -t tmpfs none tmp; mkdir -p tmp/lock tmp/run/ubus tmp/state", cwd=root)
            undo.callback(sh, "umount", "--lazy", "proc", "dev", "tmp", cwd=root)
            shutil.copy(max(STATIC.glob("mlstcd_*.ipk")), root / "tmp/mlstcd.ipk")
            for program, ready in (("ubusd", "ubus list"), ("procd", "ubus list service"),
                                   ("logd", "ubus list log")):
                server = undo.enter_context(subprocess.Popen(self.command(f"exec {program}")))
                undo.callback(server.kill)
                wait_for(lambda: self.run(ready).returncode == 0, 30,
                         lambda: f"{program} does not answer; its exit status is {server.poll()}")
            self.undo = undo.pop_all()

    def command(self, line):
        return [*self.prefix, f"export PATH=/usr/sbin:/usr/bin:/sbin:/bin; {line}"]

    def run(self, line):
        return subprocess.run(self.command(line), text=True, capture_output=True, timeout=120)

    def sh(self, line):
        done = self.run(f"set -e; {line}")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def service(self, *action):
        return self.run(shlex.join(["/etc/init.d/mlstcd", *action]))

    def listed(self):
        services = json.loads(self.sh("""ubus call service list '{"verbose": true}'"""))
        return services.get("mlstcd", {})

    def pids(self):
        return {name: one.get("pid") for name, one in self.listed().get("instances", {}).items()}

    @property
    def triggers(self):
        return [rule[1][1][2] for rule in self.listed()["triggers"]]

    def log(self):
        return self.sh("logread")

    def close(self):
        self.service("stop")
        self.undo.close()
