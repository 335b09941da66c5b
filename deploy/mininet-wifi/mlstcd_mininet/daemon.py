"""One mlstcd in one station, with its state folder."""

import json
import signal
import socket
import subprocess
from pathlib import Path
from typing import Any, Optional, Sequence

from .error import ClusterError
from .radio import Radio

Status = dict[str, Any]

POWER_FILE = "tx_power_dbm"
STOP_SECONDS = 15


class Daemon:
    def __init__(self, radio: Radio, folder: Path, command: Sequence[str]) -> None:
        folder.mkdir()
        self.radio = radio
        self.folder = folder
        self.socket = folder / "control.sock"
        self._position_file = folder / "position"
        self._position: Optional[str] = None
        self._process: Optional[subprocess.Popen[bytes]] = None
        # A dry run announces each power in a file before it sends at it. nl80211 has no such event.
        self._command = [*command, "--dry-run", "--link-source=positions",
                         f"--interface={radio.interface.name}", f"--state-dir={folder}",
                         f"--control-socket={self.socket}",
                         f"--position-file={self._position_file}"]
        self.write_position()

    @property
    def started(self) -> bool:
        return self._process is not None

    def start(self) -> None:
        with open(self.folder / "log", "ab") as log:
            self._process = self.radio.station.popen(self._command, stdin=subprocess.DEVNULL,
                                                     stdout=log, stderr=log)

    def signal(self, number: signal.Signals) -> None:
        if self._process is not None:
            self._process.send_signal(number)

    def reap(self) -> None:
        if self._process is None:
            return
        try:
            self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._process = None

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def status(self) -> Status:
        """Empty while the daemon does not answer."""
        if self._process is not None and (code := self._process.poll()) is not None:
            cause = f"signal {-code}" if code < 0 else self.log().strip().rpartition("\n")[2]
            raise ClusterError(f"the daemon of {self.radio.name!r} ended: "
                               + (cause or f"exit status {code}"))
        try:
            with socket.socket(socket.AF_UNIX) as control:
                control.settimeout(5)
                control.connect(str(self.socket))
                control.sendall(b'{"command": "status"}\n')
                with control.makefile("rb") as reply:
                    return dict(json.loads(reply.readline()))
        except (OSError, ValueError):
            return {}

    def power(self) -> Optional[int]:
        try:
            return int((self.folder / POWER_FILE).read_text())
        except FileNotFoundError:
            return None

    def forget_power(self) -> None:
        (self.folder / POWER_FILE).unlink(missing_ok=True)

    def write_position(self) -> None:
        position = self.radio.position()
        if position != self._position:
            draft = self._position_file.with_suffix(".new")
            draft.write_text(f"{position or ''}\n")
            draft.replace(self._position_file)
            self._position = position
