"""The wmediumd that Mininet-WiFi started: its settings, and a connection of our own."""

import importlib
import re
import socket
import struct
from pathlib import Path

from .error import ClusterError

Settings = dict[str, str]

SET_POWER = 15
POWER_REQUEST = struct.Struct("!B6si")
HOW_TO_START = "create the network with link=wmediumd, wmediumd_mode=interference"


def locate() -> tuple[Settings, str]:
    """Gives the scalar settings that wmediumd runs with, and the path of its socket.

    They come from its config file, since a model that a script sets after configureNodes() changes
    Mininet-WiFi's own figures but not the medium.
    """
    try:
        connector = importlib.import_module("mn_wifi.wmediumdConnector")
    except ImportError as error:
        raise ClusterError(f"cannot load Mininet-WiFi: {error}") from None
    path = connector.WStarter.wmd_config_name
    if not path or not Path(path).exists():
        raise ClusterError(f"wmediumd is not running; {HOW_TO_START}, and start the cluster "
                           "between net.build() and net.stop()")
    settings = dict(re.findall(r'(\w+)\s*=\s*"?([\w.+-]+)"?\s*;', Path(path).read_text()))
    if settings.get("type") != "path_loss":
        raise ClusterError(f"in this mode wmediumd ignores transmit power; {HOW_TO_START}")
    return settings, connector.w_cst.SOCKET_PATH


class Medium:
    """Mininet-WiFi's setTxPower shares a socket and a shell with the user's script, unlocked, so
    another thread must not call it."""

    def __init__(self, path: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(10)
        try:
            self._socket.connect(path)
        except OSError as error:
            self.close()
            raise ClusterError(f"cannot reach wmediumd at {path!r}: {error}") from None

    def set_power(self, mac: str, dbm: int) -> None:
        request = POWER_REQUEST.pack(SET_POWER, bytes.fromhex(mac.replace(":", "")), dbm)
        reply = b""  # Its type, the request again, and a result.
        try:
            self._socket.sendall(request)
            while missing := len(request) + 2 - len(reply):
                part = self._socket.recv(missing)
                if not part:
                    raise ConnectionError("it closed the connection")
                reply += part
        except OSError as error:
            raise ClusterError(f"lost wmediumd: {error}") from None
        if reply != bytes([SET_POWER + 1, *request, 0]):
            raise ClusterError(f"wmediumd refused {dbm} dBm for {mac} (result {reply[-1]}); "
                               "is it the one that Mininet-WiFi installs?")

    def close(self) -> None:
        self._socket.close()
