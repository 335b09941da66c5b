"""Network namespaces joined by a radio medium that obeys each dry run's power."""

import fcntl
import math
import os
import random
import selectors
import struct
import threading
import uuid

from support.programs import sh

TUNSETIFF = 0x400454CA
IFF_TAP_NO_PI = 0x1002


class Host:
    def __init__(self, number, position):
        self.namespace = f"mlstc-{uuid.uuid4().hex[:12]}"
        self.prefix = ["ip", "netns", "exec", self.namespace]
        self.position = position
        self.mac = bytes([2, 0, 0, 0, number >> 8, number & 255])
        self.daemon = None
        self.tap = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
        name = f"t{self.namespace[-12:]}"
        fcntl.ioctl(self.tap, TUNSETIFF, struct.pack("16sH", name.encode(), IFF_TAP_NO_PI))
        sh("ip", "netns", "add", self.namespace)
        sh("ip", "link", "set", name, "netns", self.namespace)
        sh("ip", "-n", self.namespace, "-batch", "-", input=(
            f"link set {name} name mesh0 address {self.mac.hex(':')}\n"
            f"addr add 10.77.{number >> 8}.{number & 255}/16 dev mesh0\n"
            "link set mesh0 up\nlink set lo up\n"))

    def power(self):
        power = self.daemon and self.daemon.dry_run_power()
        return 20 if power is None else power

    def close(self):
        os.close(self.tap)
        sh("ip", "netns", "del", self.namespace)


class TapMedium:
    """Delivers a frame wherever its signal, under the default model, is -85 dBm or more."""

    def __init__(self, fleet):
        self.fleet = fleet
        self.hosts = {}
        self.loss = 0
        self.extra_loss = lambda a, b: 0
        self.captured = None
        self.random = random.Random(1)
        self.selector = selectors.EpollSelector()
        self.running = True
        self.thread = threading.Thread(target=self.carry)
        self.thread.start()

    def add_host(self, name, position):
        host = Host(len(self.hosts) + 1, position)
        self.hosts = {**self.hosts, name: host}
        self.selector.register(host.tap, selectors.EVENT_READ, name)
        return host

    def start(self, positions, *flags):
        for name, position in positions.items():
            self.add_host(name, position)
        for name in positions:
            self.start_daemon(name, *flags)

    def start_daemon(self, name, *flags, wrapper=()):
        host = self.hosts[name]
        x, y = host.position
        host.daemon = self.fleet.start(name, "--dry-run", "--interface=mesh0",
                                       f"--position={x},{y}", *flags,
                                       prefix=[*host.prefix, *wrapper])

    def reaches(self, a, b, power):
        metres = max(1, math.dist(self.hosts[a].position, self.hosts[b].position))
        return power - 40 - 30 * math.log10(metres) - self.extra_loss(a, b) >= -85

    def hops_from(self, start, names, power=None):
        """Hops to each of the nodes that two-way links lead to, at this power or their own."""
        powers = {name: power or self.hosts[name].power() for name in names}
        hops = {start: 0}
        queue = [start]
        for a in queue:
            for b in names:
                if (b not in hops and self.reaches(a, b, powers[a])
                        and self.reaches(b, a, powers[b])):
                    hops[b] = hops[a] + 1
                    queue.append(b)
        return hops

    def deliver(self, name, frame):
        try:
            os.write(self.hosts[name].tap, frame)
        except OSError:
            pass  # The interface is down.

    def carry(self):
        while self.running:
            for key, _ in self.selector.select(0.1):
                sender = self.hosts[key.data]
                frame = os.read(sender.tap, 2048)
                power = sender.power()
                if self.captured is not None:
                    self.captured.append(frame)
                for name, host in self.hosts.items():
                    if (host is not sender and (frame[0] & 1 or frame[:6] == host.mac)
                            and self.reaches(key.data, name, power)
                            and self.random.random() >= self.loss):
                        self.deliver(name, frame)

    def close(self):
        self.running = False
        self.thread.join()
        self.fleet.close()
        for host in self.hosts.values():
            host.close()
