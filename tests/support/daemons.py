"""Real daemons, each with a state folder of its own."""

import json
import signal
import socket
import subprocess
from pathlib import Path

from support.programs import BIN, wait_for


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Daemon:
    def __init__(self, name, folder, command):
        self.name = name
        self.folder = folder
        self.socket = folder / "control.sock"
        self.command = command
        folder.mkdir(exist_ok=True)
        self.start()

    def start(self):
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=log,
                                            stderr=log)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(20)

    def running(self):
        return self.process.poll() is None

    def planner(self):
        """The id of its planner's process, or None."""
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                fields = stat.read_text().split()
            except OSError:
                continue
            if fields[1] == "(mlstcd-planner)" and int(fields[3]) == self.process.pid:
                return int(fields[0])
        return None

    def log(self):
        return (self.folder / "log").read_text()

    def connect(self):
        control = socket.socket(socket.AF_UNIX)
        control.settimeout(10)
        control.connect(str(self.socket))
        return control

    def ask(self, command):
        with self.connect() as control:
            control.sendall(json.dumps({"command": command}).encode() + b"\n")
            return json.loads(control.makefile("rb").readline())

    def status(self):
        assert self.running(), self.log()
        try:
            return self.ask("status")
        except (OSError, ValueError):
            return {}

    def ready(self):
        return wait_for(self.status, 30, self.log)

    def dry_run_power(self):
        try:
            return int((self.folder / "tx_power_dbm").read_text())
        except FileNotFoundError:
            return None


class Fleet:
    def __init__(self, folder):
        self.folder = folder
        self.daemons = {}
        self.poll_interval = 0.1

    def __getitem__(self, name):
        return self.daemons[name]

    def start(self, name, *flags, prefix=(), program="mlstcd"):
        folder = self.folder / name
        command = [*prefix, BIN / program, "--node-id", name, "--state-dir", folder, *flags]
        self.daemons[name] = Daemon(name, folder, [*map(str, command)])
        return self.daemons[name]

    def start_on_loopback(self, flags_by_name, program_of=lambda name: "mlstcd"):
        """Dry runs that all hear each other."""
        ports = {name: free_port() for name in flags_by_name}
        peers = [f"--peer=127.0.0.1:{port}" for port in ports.values()]
        for name, flags in flags_by_name.items():
            self.start(name, "--dry-run", "--interface=lo", f"--port={ports[name]}", *peers, *flags,
                       program=program_of(name))
        return ports

    def living(self):
        return [name for name, daemon in self.daemons.items() if daemon.running()]

    def agreement(self, names=None):
        """Each node's status, if these nodes are one cluster with one leader and one plan."""
        states = {name: self[name].status() for name in names or self.living()}
        views = {(state.get("settled"), state.get("members"), state.get("leader"),
                  state.get("plan_version")) for state in states.values()}
        return states if len(views) == 1 and views.pop()[:2] == (True, len(states)) else None

    def settle(self, seconds, names=None):
        return wait_for(lambda: self.agreement(names), seconds, self.describe,
                        self.poll_interval)

    def describe(self):
        return "\n".join(f"{name}: {self[name].status()}\n{self[name].log()}"
                         for name in self.living())

    def close(self):
        for name in self.living():
            self[name].stop(signal.SIGKILL)


def field_of(states, key):
    return {name: state[key] for name, state in states.items()}


def leader_of(states):
    return next(iter(states.values()))["leader"]
