"""usage: PYTHONPATH=tests python3 tests/bench/emulated_leader.py TARGET NODES [FLAG...]

The figures in docs/static.md. One dry-run daemon of a static build leads, under qemu-user and with
a stack of 128 KiB. The others are the host's, on a grid, and each hears the eight around it.
The TARGET `host` leads with no emulator.
"""
import contextlib
import re
import socket
import sys
import tempfile
import threading
import time
from pathlib import Path

from bench.footprint import grid, grid_flags
from support.daemons import Daemon, Fleet
from support.emulation import command

GUEST_BASE = 1 << 44
QEMU_OPTIONS = ["-s", str(128 * 1024), "-B", hex(GUEST_BASE)]


def resident_kib(pid, emulated):
    """Under qemu, only what lies in a 32-bit guest's address space."""
    parts = re.findall(r"^([0-9a-f]+)-.*?^Rss: +(\d+)", Path(f"/proc/{pid}/smaps").read_text(),
                       re.MULTILINE | re.DOTALL)
    return sum(int(kib) for start, kib in parts
               if not emulated or int(start, 16) >> 32 == GUEST_BASE >> 32)


def note_arrivals(listener, times):
    while listener.recv(2048):
        times.append(time.monotonic())


def measure(fleet, target, count, flags):
    listener, hellos = socket.socket(type=socket.SOCK_DGRAM), []
    listener.bind(("127.0.0.1", 0))
    threading.Thread(target=note_arrivals, args=(listener, hellos), daemon=True).start()
    columns = 40 if count > 200 else 10
    for name, own in grid_flags(grid(count, columns, 40), columns).items():
        if name != "n1":
            fleet.start(name, *own, *flags)
            continue
        leader = fleet.daemons[name] = Daemon(name, fleet.folder / name, [
            *command(target, "mlstcd", *QEMU_OPTIONS), "--node-id=n1", *own, *flags,
            f"--state-dir={fleet.folder / name}", f"--peer=127.0.0.1:{listener.getsockname()[1]}"])

    start, status, asked, planners, peaks = time.monotonic(), {}, 0, {}, [0, 0]
    while not (status.get("settled") and status["members"] == count):
        now = time.monotonic()
        assert now < start + 1800, f"{status}\n{leader.log()}"
        with contextlib.suppress(OSError):
            children = Path(f"/proc/{leader.process.pid}/task/{leader.process.pid}/children")
            for i, pid in enumerate([leader.process.pid, *children.read_text().split()[:1]]):
                peaks[i] = max(peaks[i], resident_kib(pid, target != "host"))
                if i == 1:
                    planners.setdefault(pid, [now, now])[1] = now
        if now > asked + 2:
            status, asked = leader.status(), now
        time.sleep(0.05)

    assert status["leader"] == "n1" and not status["planner_failures"], leader.log()
    gaps = [later - earlier for earlier, later in zip(hellos, hellos[1:])
            if any(earlier < end and later > begin for begin, end in planners.values())]
    print(f"{target} leads {count} nodes, which settle in {time.monotonic() - start:.0f} s\n"
          f"  planning took {[round(end - begin, 1) for begin, end in planners.values()]} s\n"
          f"  the longest gap between its hellos meanwhile: {max(gaps):.2f} s\n"
          f"  resident at the peak: the daemon {peaks[0]} KiB, its planner {peaks[1]} KiB\n"
          f"  the plan: {status['air']}; fallbacks: {status['counters']['fallbacks']}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Fleet(Path(folder))) as all_:
        measure(all_, sys.argv[1], int(sys.argv[2]), sys.argv[3:])
