"""A thread that carries powers from the daemons to the medium, and positions the other way."""

import sys
import threading
import time
from typing import Optional, Sequence

from .daemon import Daemon
from .error import ClusterError
from .inotify import Watcher
from .wmediumd import Medium

POSITION_SECONDS = 0.2


class Relay:
    def __init__(self, daemons: Sequence[Daemon], medium: Medium, watcher: Watcher) -> None:
        self.fault: Optional[str] = None
        self._daemons = {daemon.folder: daemon for daemon in daemons}
        self._medium = medium
        self._watcher = watcher
        self._sent: dict[Daemon, int] = {}
        self._lock = threading.Lock()
        self._ending = threading.Event()
        for daemon in daemons:
            watcher.add(daemon.folder)
            self.pass_power(daemon)
        self._thread = threading.Thread(target=self._run, name="mlstcd relay", daemon=True)
        self._thread.start()

    def pass_power(self, daemon: Daemon) -> None:
        """Gives the medium the daemon's power, or the station's own if the daemon has set none."""
        with self._lock:
            power = daemon.power()
            if power is None:
                power = daemon.radio.full_power
            if power != self._sent.get(daemon):
                interface = daemon.radio.interface
                try:
                    self._medium.set_power(interface.mac, power)
                    self._sent[daemon] = power
                finally:
                    interface.txpower = power
                    interface.setDefaultRange()

    def _run(self) -> None:
        positions_due = 0.0
        try:
            while not self._ending.is_set():
                for folder in self._watcher.wait(POSITION_SECONDS):
                    self.pass_power(self._daemons[folder])
                if time.monotonic() >= positions_due:
                    positions_due = time.monotonic() + POSITION_SECONDS
                    for daemon in self._daemons.values():
                        daemon.write_position()
        except (ClusterError, OSError, TypeError, ValueError) as error:
            self.fault = f"powers and positions are no longer passed on: {error}"
            # A script that sits in Mininet's prompt would never ask.
            print(f"mlstcd: {self.fault}", file=sys.stderr)

    def close(self) -> None:
        self._ending.set()
        self._thread.join()
