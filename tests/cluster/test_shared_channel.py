"""48 real daemons that start together, and take turns on one slow channel.

These tests go by the clock and need the CPUs to themselves, so run them one at a time.
"""

import os
import subprocess
import time
from collections import Counter
from pathlib import Path

import pytest

from support import cold_start
from support.cold_start import LAYOUTS

# A start that misses its target is still followed for this long, to give its figures.
PATIENCE_SECONDS = 300
STEADY_SECONDS = 60
# Beyond these two, a run says more about this host than about the daemons.
START_SPREAD_SECONDS = 2
MEDIUM_LAG_SECONDS = 0.5
# All namespaces share one table of neighbours. Each host needs two entries for each other host.
NEIGHBOUR_LIMIT = Path("/proc/sys/net/ipv6/neigh/default/gc_thresh3")
NEIGHBOURS_NEEDED = 2 * 48 * 48

pytestmark = pytest.mark.skipif(
    NEIGHBOUR_LIMIT.exists() and int(NEIGHBOUR_LIMIT.read_text()) < NEIGHBOURS_NEEDED,
    reason=f"48 hosts need a larger table: echo {NEIGHBOURS_NEEDED} >{NEIGHBOUR_LIMIT}")


@pytest.fixture
def busy_loops():
    loops = [subprocess.Popen(["sh", "-c", "while :; do :; done"])
             for _ in range(2 * len(os.sched_getaffinity(0)))]
    yield loops
    for loop in loops:
        loop.kill()
        loop.wait()


def seconds_to_settle(channel, layout, *flags):
    fleet = channel.fleet
    start = channel.start_together(LAYOUTS[layout], *flags)
    settled = False
    while not settled and time.monotonic() < start + PATIENCE_SECONDS:
        time.sleep(0.5)
        # Stopping at the first daemon that has not settled keeps the polling light.
        settled = (all(daemon.status().get("settled") for daemon in fleet.daemons.values())
                   and fleet.agreement())
    seconds = time.monotonic() - start
    started = [daemon.socket.stat().st_mtime for daemon in fleet.daemons.values()]
    spread = max(started) - min(started)
    print(f"\n{layout}: {'settled' if settled else 'not settled'} after {seconds:.1f} s, with at "
          f"most {channel.peak_share():.0%} of the channel in any 5 s; {len(channel.spans)} frames "
          f"sent and {channel.overflows} dropped by full queues. The daemons started within "
          f"{spread:.2f} s, and the medium was at most {channel.worst_lag:.3f} s late")
    assert spread < START_SPREAD_SECONDS and channel.worst_lag < MEDIUM_LAG_SECONDS
    assert settled, Counter(f"{status.get('state')} among {status.get('members')}"
                            for status in (fleet[name].status() for name in fleet.daemons))
    return seconds


def most_steady_bytes_per_second(fleet):
    def bytes_sent():
        return {name: fleet[name].status()["counters"]["bytes_sent"] for name in fleet.daemons}

    time.sleep(cold_start.STEADY_DELAY_SECONDS)
    before = bytes_sent()
    time.sleep(STEADY_SECONDS)
    rates = [(after - before[name]) / STEADY_SECONDS for name, after in bytes_sent().items()]
    print(f"once settled: {sum(rates) / len(rates):.1f} B/s a node, {max(rates):.1f} at most")
    return max(rates)


@pytest.mark.parametrize("layout",
                         ["cold-start-48", pytest.param("dense-1", marks=pytest.mark.slow)])
def test_48_settle_within_a_minute_and_leave_most_of_the_channel_free(channel, fleet, layout):
    seconds = seconds_to_settle(channel, layout)
    steady = most_steady_bytes_per_second(fleet)
    assert seconds <= cold_start.SETTLE_SECONDS
    assert channel.peak_share() <= cold_start.CHANNEL_SHARE
    assert steady < cold_start.STEADY_BYTES_PER_SECOND
    assert fleet.agreement()


@pytest.mark.slow
def test_48_settle_beside_two_busy_loops_for_each_core(busy_loops, channel):
    assert seconds_to_settle(channel, "cold-start-48") <= cold_start.SETTLE_SECONDS
    assert all(loop.poll() is None for loop in busy_loops)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["cold-start-48", "dense-1"])
@pytest.mark.parametrize("channel", ["flooded"], indirect=True)
def test_48_settle_within_five_minutes_on_flooded_links(channel, fleet, layout):
    seconds = seconds_to_settle(channel, layout, "--link-type=flooded")
    most_steady_bytes_per_second(fleet)
    assert seconds <= cold_start.FLOODED_SETTLE_SECONDS
