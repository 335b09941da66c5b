"""A TapMedium on which all hosts take turns, as on one 802.11g channel that all of them sense."""

import collections
import contextlib
import fcntl
import math
import os
import threading
import time
from pathlib import Path

from support.programs import sh, wait_for
from support.tap_medium import TapMedium

# 802.11g with the long slot, as in an ad hoc network. Times are in microseconds.
SLOT, SIFS = 20, 10
DIFS = SIFS + 2 * SLOT
MEAN_BACKOFF = 15 / 2 * SLOT
DSSS_PREAMBLE, OFDM_PREAMBLE, OFDM_SYMBOL, SIGNAL_EXTENSION = 192, 20, 4, 6
MULTICAST_MBPS, UNICAST_MBPS = 1, 12
OFDM_SERVICE_AND_TAIL_BITS = 22
# In bytes. The MAC header, LLC/SNAP and the checksum take the place of the Ethernet header.
ETHERNET_HEADER, MAC_OVERHEAD, ACK = 14, 24 + 8 + 4, 14
# A fourth address, QoS control and mesh control.
MESH_OVERHEAD = 6 + 2 + 6
UNICAST_TRIES = 7
QUEUE_FRAMES = 100
MESH_TTL = 31
# How old the powers may be that routes are worked out from.
ROUTE_SECONDS = 0.1

# `reached` holds the hosts that have the frame already. All its copies share that set.
Queued = collections.namedtuple("Queued", "frame since reached hops")
Transmission = collections.namedtuple("Transmission", "end queued receivers")


def ofdm_time(size):
    symbols = math.ceil((OFDM_SERVICE_AND_TAIL_BITS + 8 * size) / (UNICAST_MBPS * OFDM_SYMBOL))
    return OFDM_PREAMBLE + symbols * OFDM_SYMBOL + SIGNAL_EXTENSION


def is_multicast(frame):
    return frame[0] & 1


def airtime(frame, flooded=False):
    """The seconds for which one try at sending this Ethernet frame takes the channel."""
    size = len(frame) - ETHERNET_HEADER + MAC_OVERHEAD + flooded * MESH_OVERHEAD
    on_air = (DSSS_PREAMBLE + 8 * size / MULTICAST_MBPS if is_multicast(frame)
              else ofdm_time(size) + SIFS + ofdm_time(ACK))
    return (DIFS + MEAN_BACKOFF + on_air) / 1e6


def peak_share(spans, window=5):
    """The largest share of any window that these (start, end) take. They are in order, and do not
    overlap. It is enough to try the windows that end where a span does."""
    peak = busy = oldest = 0
    for start, end in spans:
        busy += end - start
        while spans[oldest][1] <= end - window:
            busy -= spans[oldest][1] - spans[oldest][0]
            oldest += 1
        peak = max(peak, busy - max(0, end - window - spans[oldest][0]))
    return peak / window


class SharedChannel(TapMedium):
    """One frame is on the air at a time, and none collide. Hosts with frames send one each in turn.

    If `flooded`, every host repeats each multicast once, and passes unicast on along a path of the
    fewest two-way links. Finding those paths takes no airtime.
    """

    def __init__(self, fleet, flooded=False):
        self.flooded = flooded
        self.queues = collections.defaultdict(collections.deque)
        self.turns = collections.deque()
        self.on_air = None
        self.free_at = 0
        self.spans = []
        self.overflows = 0
        # The longest that this thread has been late with a frame, in seconds.
        self.worst_lag = 0
        self.owners, self.audiences = {}, {}
        self.powers, self.powers_read_at, self.routes = {}, 0, {}
        super().__init__(fleet)

    def add_host(self, name, position):
        host = super().add_host(name, position)
        self.owners[host.mac], self.audiences = name, {}
        return host

    def start_together(self, positions, *flags):
        """Holds the daemons at a lock until all are spawned. Gives the time of their release."""
        for name, position in positions.items():
            self.add_host(name, position)
        for host in self.hosts.values():
            wait_for(lambda: sh("ip", "-n", host.namespace, "-6", "address", "show", "mesh0",
                                "-tentative"), 10, lambda: "mesh0 has no link-local address")
        with open(self.fleet.folder / "start.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            for name in positions:
                self.start_daemon(name, *flags,
                                  wrapper=["flock", "--shared", "--no-fork", lock.name])
            for name in positions:
                program = Path(f"/proc/{self.fleet[name].process.pid}/comm")
                wait_for(lambda: program.read_text() == "flock\n", 30, self.fleet[name].log)
            self.spans, self.worst_lag = [], 0
            return time.monotonic()

    def peak_share(self):
        return peak_share(list(self.spans))

    def audience(self, sender, power):
        """Worked out once, so hosts must not move."""
        audiences = self.audiences
        if (sender, power) not in audiences:
            audiences[sender, power] = {name for name in self.hosts
                                        if name != sender and self.reaches(sender, name, power)}
        return audiences[sender, power]

    def next_hop(self, sender, destination):
        """None if there is no path."""
        if (len(self.powers) < len(self.hosts)
                or time.monotonic() > self.powers_read_at + ROUTE_SECONDS):
            powers = {name: host.power() for name, host in self.hosts.items()}
            if powers != self.powers:
                self.powers, self.routes = powers, {}
            self.powers_read_at = time.monotonic()
        if destination not in self.routes:
            towards, queue = {destination: None}, [destination]
            for near in queue:
                for far in sorted(self.audience(near, self.powers[near]) - towards.keys()):
                    if near in self.audience(far, self.powers[far]):
                        towards[far] = near
                        queue.append(far)
            self.routes[destination] = towards
        return self.routes[destination].get(sender)

    def enqueue(self, name, queued):
        queue = self.queues[name]
        if len(queue) == QUEUE_FRAMES:
            self.overflows += 1
            return
        if not queue:
            self.turns.append(name)
        queue.append(queued)

    def transmit_next(self):
        sender = self.turns.popleft()
        queued = self.queues[sender].popleft()
        if self.queues[sender]:
            self.turns.append(sender)
        receivers, tries = self.audience(sender, self.hosts[sender].power()), 1
        if not is_multicast(queued.frame):
            target = self.owners.get(queued.frame[:6])
            if self.flooded and target:
                target = self.next_hop(sender, target) or target
            receivers = receivers & {target}
            if not receivers or sender not in self.audience(target, self.hosts[target].power()):
                tries = UNICAST_TRIES  # No ACK comes back.
        start = max(self.free_at, queued.since)
        self.free_at = start + tries * airtime(queued.frame, self.flooded)
        self.spans.append((start, self.free_at))
        return Transmission(self.free_at, queued, receivers)

    def arrive(self, end, queued, receivers):
        frame, _, reached, hops = queued
        if is_multicast(frame):
            receivers = receivers - reached
            reached |= receivers
        for name in receivers:
            is_destination = frame[:6] == self.hosts[name].mac
            if is_destination or is_multicast(frame):
                self.deliver(name, frame)
            if self.flooded and not is_destination and hops < MESH_TTL:
                self.enqueue(name, Queued(frame, end, reached, hops + 1))

    def read_frames(self, timeout):
        for key, _ in self.selector.select(timeout):
            with contextlib.suppress(BlockingIOError):
                while True:
                    frame = os.read(key.fd, 2048)
                    self.enqueue(key.data, Queued(frame, time.monotonic(), {key.data}, 1))

    def carry(self):
        # The air does not wait for a CPU. If this is not allowed, worst_lag shows the harm.
        with contextlib.suppress(PermissionError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), -20)
        # Each frame starts when the last one ends by the channel's own clock, so waking late
        # delays frames but does not slow the channel down.
        while self.running:
            self.read_frames(max(0, self.on_air.end - time.monotonic()) if self.on_air else 0.1)
            if self.on_air and (lag := time.monotonic() - self.on_air.end) >= 0:
                self.worst_lag = max(self.worst_lag, lag)
                self.arrive(*self.on_air)
                self.on_air = None
            if not self.on_air and self.turns:
                self.on_air = self.transmit_next()
