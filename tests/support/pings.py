"""Pings between network namespaces, from raw sockets, which cost far less than ping itself."""
import contextlib
import ctypes
import itertools
import select
import socket
import struct
import threading
import time

CLONE_NEWNET = 0x40000000
PATIENCE = 2  # In seconds. A later answer counts as lost.
WINDOW = 30


def enter(path):
    with open(path) as namespace:
        assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0


class Pinger:
    def __init__(self):
        self.hosts = {}
        self.sequence = itertools.count(1)
        self.waiting = {}

    def add(self, name, namespace, address):
        enter(f"/run/netns/{namespace}")
        raw = socket.socket(socket.AF_INET, socket.SOCK_RAW, socket.IPPROTO_ICMP)
        enter("/proc/1/ns/net")
        raw.setblocking(False)
        self.hosts[name] = raw, address

    def send(self, a, b):
        """Gives the ping, whose `answered` is set by a later listen()."""
        number = next(self.sequence) & 0xffff
        ping = self.waiting[number] = {"pair": a + b, "at": time.monotonic(), "answered": False}
        tail = struct.pack("!HH", 1, number) + b"mlstc-ping"
        checksum = ~((0x0800 + sum(struct.unpack("!7H", tail))) % 0xffff) & 0xffff
        with contextlib.suppress(OSError):  # There may be no route.
            self.hosts[a][0].sendto(struct.pack("!BBH", 8, 0, checksum) + tail,
                                    (self.hosts[b][1], 0))
        return ping

    def listen(self, seconds, done=lambda: False):
        deadline = time.monotonic() + seconds
        while not done() and (left := deadline - time.monotonic()) > 0:
            for raw in select.select([raw for raw, _ in self.hosts.values()], [], [], left)[0]:
                reply = raw.recv(256)
                number = struct.unpack_from("!H", reply, 26)[0]
                if reply[20] == 0 and (ping := self.waiting.pop(number, None)):
                    ping["answered"] = time.monotonic() < ping["at"] + PATIENCE

    def round(self, names, gap=0.02):
        """One ping for each pair. Gives the pairs that got no answer."""
        pings = []
        for a, b in itertools.combinations(names, 2):
            pings.append(self.send(a, b))
            self.listen(gap)
        self.listen(PATIENCE, lambda: all(ping["answered"] for ping in pings))
        return [ping["pair"] for ping in pings if not ping["answered"]]

    @contextlib.contextmanager
    def recording(self, names, gap=0.025):
        """Pings all pairs in turn, in the background, for as long as the block lasts."""
        record, over = Record(), threading.Event()

        def ping():
            for a, b in itertools.cycle(itertools.combinations(list(names), 2)):
                if over.is_set():
                    return self.listen(PATIENCE)
                record.pings.append(self.send(a, b))
                self.listen(gap)
        thread = threading.Thread(target=ping)
        thread.start()
        try:
            yield record
        finally:
            over.set()
            thread.join()

    def close(self):
        for raw, _ in self.hosts.values():
            raw.close()


class Record:
    def __init__(self):
        self.start, self.pings = time.monotonic(), []

    def now(self):
        return time.monotonic() - self.start

    def loss(self, start=0, end=float("inf"), counts=lambda pair: True):
        """The share that was lost, of the pings sent between these two times."""
        pings = [ping["answered"] for ping in self.pings
                 if start <= ping["at"] - self.start < end and counts(ping["pair"])]
        return pings.count(False) / len(pings)

    def worst(self, start=0, end=None, counts=lambda pair: True):
        """The same, in the worst 30 s."""
        last = int((end or self.pings[-1]["at"] - self.start) - WINDOW)
        return max(self.loss(at, at + WINDOW, counts)
                   for at in range(int(start), max(last, int(start)) + 1))
