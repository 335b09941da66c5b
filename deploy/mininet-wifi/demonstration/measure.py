"""What the stations' kernels see: the signal of each link, and which pings come back."""

import itertools
import math
import re
import subprocess
import time
from typing import Mapping, NamedTuple

from .network import Host

Pair = tuple[str, str]

LISTEN_SECONDS = 3  # 802.11s sends a beacon a second.
PINGS_AT_ONCE = 15
PINGS_A_PAIR = 5
ROUTING_SECONDS = 45


class Heard(NamedTuple):
    received_bytes: int
    signal_dbm: int


class Delivery(NamedTuple):
    pairs: int
    lost: list[Pair]
    seconds: float
    sent: int
    answered: int


def parse_stations(dump: str) -> dict[str, Heard]:
    """Reads `iw dev NAME station dump`, by MAC address."""
    heard = {}
    for block in re.split(r"^Station ", dump, flags=re.MULTILINE)[1:]:
        received = re.search(r"rx bytes:\s*(\d+)", block)
        signal = re.search(r"^\s*signal:\s*(-\d+)", block, re.MULTILINE)
        if received and signal:
            heard[block.split()[0]] = Heard(int(received[1]), int(signal[1]))
    return heard


def signals(hosts: Mapping[str, Host]) -> dict[Pair, int]:
    """The signal of each live link, as its earlier station hears the later one."""
    def listen() -> dict[str, dict[str, Heard]]:
        return {name: parse_stations(radio.ask("iw", "dev", radio.interface.name, "station",
                                               "dump")) for name, (radio, _) in hosts.items()}

    # A dead link stays in the list with its last signal, so only new bytes show that it lives.
    before = listen()
    time.sleep(LISTEN_SECONDS)
    after = listen()
    found = {}
    for a, b in itertools.combinations(hosts, 2):
        mac = hosts[b].radio.interface.mac
        old, new = before[a].get(mac), after[a].get(mac)
        if new and (not old or new.received_bytes != old.received_bytes):
            found[a, b] = new.signal_dbm
    return found


def replies(hosts: Mapping[str, Host], pairs: list[Pair], count: int) -> dict[Pair, int]:
    """How many of `count` pings come back, for each pair."""
    answered = {}
    for start in range(0, len(pairs), PINGS_AT_ONCE):
        pings = {(a, b): hosts[a].radio.station.popen(
            ["ping", "-nq", f"-c{count}", "-i0.4", "-W2", hosts[b].address], text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            for a, b in pairs[start:start + PINGS_AT_ONCE]}
        for pair, ping in pings.items():
            received = re.search(r"(\d+) received", ping.communicate()[0])
            answered[pair] = int(received[1]) if received else 0
    return answered


def ping_all(hosts: Mapping[str, Host]) -> Delivery:
    """Gives routing time to join every pair, and then measures the share of pings that return."""
    start = time.monotonic()
    lost = pairs = list(itertools.combinations(hosts, 2))
    deadline = math.inf
    while lost := [pair for pair, count in replies(hosts, lost, 1).items() if count == 0]:
        deadline = min(deadline, time.monotonic() + ROUTING_SECONDS)
        if time.monotonic() >= deadline:
            break
        time.sleep(0.5)
    seconds = time.monotonic() - start
    return Delivery(len(pairs), lost, seconds, len(pairs) * PINGS_A_PAIR,
                    sum(replies(hosts, pairs, PINGS_A_PAIR).values()))
