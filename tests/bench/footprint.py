"""usage: PYTHONPATH=tests python3 tests/bench/footprint.py idle | leader | soak [MINUTES]

The daemon's size, memory and CPU figures in docs/benchmarks.md. `idle` needs root and babeld.
"""
import contextlib
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.daemons import Fleet, free_port, leader_of
from support.programs import BIN, sh
from support.tap_medium import TapMedium


def kib(pid, field):
    return next(int(line.split()[1]) for line in open(f"/proc/{pid}/status")
                if line.startswith(field))


def cpu_seconds(pid):
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def grid(count, columns, step):
    chance = random.Random(1)
    return {f"n{i + 1}": (i % columns * step + chance.randint(0, 15),
                          i // columns * step + chance.randint(0, 15)) for i in range(count)}


def measure(name, pids):
    before = [cpu_seconds(pid) for pid in pids]
    time.sleep(60)
    cpu = [(cpu_seconds(pid) - start) / 60 for pid, start in zip(pids, before)]
    memory = [kib(pid, "RssAnon") for pid in pids]
    print(f"{name}: RssAnon median {statistics.median(memory):.0f} KiB, most {max(memory)}; "
          f"CPU median {statistics.median(cpu):.3%}, most {max(cpu):.3%}")


def idle(fleet):
    for program in (BIN / "mlstcd", BIN / "mlstcctl", Path("/usr/sbin/babeld")):
        sh("strip", "-o", fleet.folder / "stripped", program)
        print(f"{program.name}: {(fleet.folder / 'stripped').stat().st_size // 1024} KiB")
    with contextlib.closing(TapMedium(fleet)) as medium:
        medium.start(grid(48, 8, 40))
        leader = fleet[leader_of(fleet.settle(120))].process.pid
        time.sleep(30)
        measure("mlstcd, 48 nodes", [daemon.process.pid for daemon in fleet.daemons.values()])
        files = {os.readlink(fd) for fd in Path(f"/proc/{leader}/fd").iterdir()}
        print(f"the leader: {kib(leader, 'RssAnon')} KiB; open files: "
              f"{sorted(name for name in files if name.startswith('/'))}")
        fleet.close()
        routers = [subprocess.Popen([*host.prefix, "babeld", "-c/dev/null", "-I", "", "-S", "",
                                     "-w", "mesh0"], stderr=subprocess.DEVNULL)
                   for host in medium.hosts.values()]
        try:
            time.sleep(60)
            measure("babeld, 48 nodes", [router.pid for router in routers])
        finally:
            for router in routers:
                router.terminate()


def grid_flags(places, columns):
    """For dry runs that each hear the eight around them. The first leads."""
    ports, flags = set(), {}
    while len(ports) < len(places):
        ports.add(free_port())
    ports = sorted(ports)
    for i, (name, (x, y)) in enumerate(places.items()):
        near = [j for j in range(len(ports)) if j != i and abs(j % columns - i % columns) <= 1
                and abs(j // columns - i // columns) <= 1]
        flags[name] = ["--dry-run", "--interface=lo", f"--position={x},{y}", f"--port={ports[i]}",
                       f"--priority={int(i == 0)}", *(f"--peer=127.0.0.1:{ports[j]}" for j in near)]
    return flags


def leader(fleet):
    """A thousand real daemons."""
    for name, flags in grid_flags(grid(1000, 40, 40), 40).items():
        fleet.start(name, *flags, "--time-limit=60")
    start, status, planner_peak = time.monotonic(), {}, 0
    while not (status.get("settled") and status["members"] == 1000):
        assert time.monotonic() < start + 900, status
        time.sleep(0.2)
        with contextlib.suppress(OSError, StopIteration):
            planner_peak = max(planner_peak, kib(fleet["n1"].planner(), "VmHWM"))
        status = fleet["n1"].status()
    pid = fleet["n1"].process.pid
    print(f"settled in {time.monotonic() - start:.0f} s; the leader peaked at "
          f"{kib(pid, 'VmHWM')} KiB resident, libraries included, and holds "
          f"{kib(pid, 'RssAnon')} KiB of its own; its planner peaked at {planner_peak} KiB")


def soak(fleet, minutes=30):
    """Four nodes run throughout, and are measured. The other eight restart and move."""
    places, chance = grid(12, 4, 35), random.Random(2)
    names = list(places)
    for name, (x, y) in places.items():
        (fleet.folder / f"{name}.at").write_text(f"{x},{y}")
    fleet.start_on_loopback({name: ["--position-file", fleet.folder / f"{name}.at",
                                    f"--priority={int(name in names[:4])}"] for name in names})
    events = 0
    for minute in range(1, int(minutes) + 1):
        for _ in range(6):
            time.sleep(chance.uniform(2, 18))
            name, events = chance.choice(names[4:]), events + 1
            if chance.random() < 0.3:
                (fleet.folder / f"{name}.at").write_text(
                    f"{chance.randint(0, 120)},{chance.randint(0, 90)}")
            else:
                fleet[name].stop(chance.choice([signal.SIGTERM, signal.SIGKILL]))
                fleet[name].start()
        pids = [fleet[name].process.pid for name in names[:4]]
        print(f"minute {minute}, {events} events, "
              f"{fleet['n1'].status()['counters']['plans_applied']} plans: RssAnon "
              f"{[kib(pid, 'RssAnon') for pid in pids]} KiB, open files "
              f"{[len(os.listdir(f'/proc/{pid}/fd')) for pid in pids]}", flush=True)
    fleet.settle(120)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Fleet(Path(folder))) as all_:
        {"idle": idle, "leader": leader, "soak": soak}[sys.argv[1]](all_, *sys.argv[2:])
