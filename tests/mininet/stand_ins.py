"""As much of Mininet-WiFi and wmediumd as the module touches. Stations run on loopback."""

import contextlib
import socket
import struct
import subprocess
import threading
from types import SimpleNamespace

from support.daemons import free_port

SETTINGS = {"type": '"path_loss"', "model_name": '"log_distance"', "path_loss_exp": 4.0,
            "noise_threshold": -91, "fading_coefficient": 0}


class Wmediumd:
    """Serves one client, and records each power that it is told."""

    def __init__(self, folder):
        self.config = folder / "medium.cfg"
        self.configure()
        self.path = str(folder / "medium.sock")
        self.result = 0
        self.history = []
        self.client = None
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(self.path)
        self.listener.listen()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()
        self.connector = SimpleNamespace(WStarter=SimpleNamespace(wmd_config_name=self.config),
                                         w_cst=SimpleNamespace(SOCKET_PATH=self.path))

    def configure(self, **changes):
        self.config.write_text("".join(f"{key} = {value};\n"
                                       for key, value in {**SETTINGS, **changes}.items()))

    def serve(self):
        with contextlib.suppress(OSError):
            self.client = self.listener.accept()[0]
            with self.client:
                while request := self.client.recv(11, socket.MSG_WAITALL):
                    kind, mac, power = struct.unpack("!B6si", request)
                    self.history.append((mac.hex(":"), power))
                    self.client.sendall(bytes([kind + 1]))
                    self.client.sendall(request + bytes([self.result if kind == 15 else 3]))

    def powers_of(self, station):
        return [power for mac, power in self.history if mac == station.wintfs[0].mac]

    def close(self):
        for one in filter(None, (self.listener, self.client)):
            with contextlib.suppress(OSError):
                one.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()


class Interface:
    def __init__(self, number, mode):
        self.name = "lo"
        self.mac = f"02:00:00:00:{number:02x}:00"
        self.associatedTo = mode
        self.freq = 2.412
        self.antennaGain = 5
        self.txpower = self.range_for = 20

    def setDefaultRange(self):
        self.range_for = self.txpower


class Station:
    def __init__(self, number, name, position, mode):
        self.name = name
        self.position = [*position, 0]
        self.wintfs = {0: Interface(number, mode)}
        self.port = free_port()
        self.answers = {"ip": "2: wlan0    inet6 fe80::1/64 scope link", "iw": "1\n"}
        self.processes = []

    def popen(self, command, **options):
        if command[0] in self.answers:
            return subprocess.Popen(["printf", "%s", self.answers[command[0]]], **options)
        self.processes.append(subprocess.Popen(command, **options))
        return self.processes[-1]


class Net:
    def __init__(self, positions, mode="adhoc"):
        self.stations = [Station(number, name, position, mode)
                         for number, (name, position) in enumerate(positions.items())]

    def __getitem__(self, name):
        return next(one for one in self.stations if one.name == name)

    def loopback_options(self):
        peers = [f"--peer=127.0.0.1:{one.port}" for one in self.stations]
        return {one.name: [f"--port={one.port}", *peers] for one in self.stations}

    def running(self):
        return [one.name for one in self.stations
                if any(process.poll() is None for process in one.processes)]
