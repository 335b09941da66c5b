"""A routed mesh over the hwsim medium: the closed loop. For use inside the Wi-Fi VM only."""
import ctypes
import itertools
import math
import select
import socket
import struct
import subprocess
import time

from support.hwsim_medium import HwsimMedium
from support.programs import sh, wait_for

ROUTINGS = ("hwmp", "batman-adv", "babeld")
CLONE_NEWNET = 0x40000000


def enter(path):
    with open(path) as namespace:
        assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0


class Mesh:
    def __init__(self, radios, fleet, routing, positions, wall):
        """`wall` gives the extra loss of some pairs of names."""
        self.names = list(positions)
        self.radios = dict(zip(self.names, radios))
        self.fleet, self.routing, self.positions = fleet, routing, positions
        self.routers, self.pingers = {}, {}
        self.sequence = itertools.count(1)
        for radio in self.radios.values():
            radio.create("mesh" if routing == "hwmp" else "ibss")

        def loss(a, b):
            pair = self.names[a], self.names[b]
            return (40 + 30 * math.log10(math.dist(*map(positions.get, pair)))
                    + wall.get("".join(sorted(pair)), 0))
        self.medium = HwsimMedium(fleet.folder, len(positions), loss)

    def address(self, name):
        return f"10.9.0.{self.names.index(name) + 1}"

    def join(self, name):
        radio, address = self.radios[name], self.address(name)
        radio.join("mesh" if self.routing == "hwmp" else "ibss")
        if self.routing == "hwmp":
            radio.sh(f"ip addr add {address}/24 dev mesh0")
        elif self.routing == "batman-adv":
            sh("modprobe", "batman-adv")
            radio.sh("batctl meshif bat0 interface add mesh0 2>/dev/null; "
                     f"ip addr add {address}/24 dev bat0; ip link set bat0 up")
        else:
            radio.sh(f"ip addr add {address}/32 dev mesh0")
            self.routers[name] = subprocess.Popen(
                [*radio.prefix, "babeld", "-c/dev/null", "-I", "", "-S", "", "-w", "mesh0"],
                stderr=subprocess.DEVNULL)
        enter(f"/run/netns/{radio.namespace}")
        self.pingers[name] = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
        self.pingers[name].setblocking(False)
        enter("/proc/1/ns/net")

    def start(self, name, *flags):
        x, y = self.positions[name]
        return self.fleet.start(name, "--interface=mesh0", "--insecure", f"--position={x},{y}",
                                *flags, prefix=self.radios[name].prefix)

    def kill(self, name):
        """As if its power were cut."""
        self.medium.cut_off(self.names.index(name))
        self.fleet[name].process.kill()
        self.fleet[name].process.wait()
        self.pingers.pop(name).close()

    def ping_round(self, gap=0.02, patience=1.5):
        """One ping for each pair of living nodes. Gives those that got no answer."""
        waiting = {}

        def listen(seconds, until_all):
            deadline = time.monotonic() + seconds
            while (waiting or not until_all) and (left := deadline - time.monotonic()) > 0:
                for pinger in select.select(list(self.pingers.values()), [], [], left)[0]:
                    reply = pinger.recv(256)
                    if reply[20] == 0:
                        waiting.pop(struct.unpack_from("!H", reply, 26)[0], None)

        for a, b in itertools.combinations(self.pingers, 2):
            number = next(self.sequence) & 0xffff
            waiting[number] = a + b
            tail = struct.pack("!HH", 1, number) + b"mlstc-ping"
            total = 0x0800 + sum(struct.unpack("!7H", tail))
            checksum = ~(total % 0xffff) & 0xffff
            try:
                self.pingers[a].sendto(struct.pack("!BBH", 8, 0, checksum) + tail,
                                       (self.address(b), 0))
            except OSError:
                pass  # There is no route yet.
            listen(gap, False)
        listen(patience, True)
        return sorted(waiting.values())

    def loss_over(self, seconds):
        """Gives the pings lost, and those sent."""
        deadline, lost, sent = time.monotonic() + seconds, 0, 0
        while time.monotonic() < deadline:
            lost += len(self.ping_round(gap=0.04))
            sent += math.comb(len(self.pingers), 2)
        return lost, sent

    def all_ping_within(self, seconds):
        """Gives the time that it took."""
        start, lost = time.monotonic(), []

        def whole():
            lost[:] = self.ping_round()
            return not lost
        wait_for(whole, seconds, lambda: f"lost {lost}\n{self.fleet.describe()}")
        return time.monotonic() - start

    def powers(self):
        return {name: self.radios[name].power() for name in self.pingers}

    def close(self):
        self.fleet.close()
        for router in self.routers.values():
            router.terminate()
            router.wait()
        for pinger in self.pingers.values():
            pinger.close()
        self.medium.close()
        for radio in self.radios.values():
            radio.sh("ip link del bat0 2>/dev/null || :")
