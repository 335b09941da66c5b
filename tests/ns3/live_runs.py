"""Runs of ns3_live_traffic, and the figures that are taken from them.

Each run is kept beside the judge's, and is not made again until the program changes.
"""

import functools
import hashlib
import json
import random
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

from airtime.trials import FRESH, MARGIN, STORED, Trial, scattered
from judge import judge_plan, ns3_runs
from support.programs import BIN, FULL_POWER

# By then the routing has been given its time, and every node is at its planned power.
START = 420
BURST, TEN_MINUTES, HOUR = 120, 600, 3600
# A mesh with no daemon, or with a fixed plan, is steady once rate control has learnt its links.
LEARNING = 10
LONGEST_PAUSE_IN_DESCENT = 60


@functools.cache
def program_digest():
    return hashlib.sha256((BIN / "ns3_live_traffic").read_bytes()).hexdigest()


@functools.cache
def layouts():
    return {trial.name: trial for trial in STORED + [scattered(*shape) for shape in FRESH[:4]]}


@dataclass(frozen=True)
class Run:
    seconds: list

    def delivery(self, start, end):
        rows = self.seconds[start:end]
        return sum(row["delivered"] for row in rows) / sum(row["offered"] for row in rows)

    def hottest(self, start, end):
        """Joules for each packet that arrives."""
        first, last = self.seconds[start - 1]["radiated_j"], self.seconds[end - 1]["radiated_j"]
        return (max(after - before for before, after in zip(first, last))
                / sum(row["delivered"] for row in self.seconds[start:end]))

    def powers(self, second):
        """As that second begins."""
        return self.seconds[second - 1]["powers_dbm"]

    def mean_power(self, second):
        return sum(self.powers(second)) / len(self.powers(second))

    def changes(self, start):
        return [change for row in self.seconds[start:] for change in row["changes"]]

    def seconds_until_up(self, start):
        """Until the last node is at full power."""
        powers = list(self.powers(start))
        for at, node, power in self.changes(start):
            powers[node] = power
            if min(powers) == FULL_POWER:
                return at - start
        return float("inf")

    def seconds_until_down(self, end):
        """Until the mean power is within half a dB of the plan's, and 1 dB of what it was."""
        for second in range(end, len(self.seconds)):
            planned = self.seconds[second - 1]["planned_dbm"]
            if self.mean_power(second) <= min(sum(planned) / len(planned) + 0.5,
                                              self.mean_power(START) + 1):
                return second - end
        return float("inf")

    def most_lowerings(self, start, end):
        """Falls within a minute of each other, with no rise between, count as one."""
        powers = list(self.powers(start))
        counts, fell_at = [0] * len(powers), {}
        for at, node, power in self.changes(start):
            last = fell_at.pop(node, None)
            if power < powers[node] and at < end:
                counts[node] += last is None or at > last + LONGEST_PAUSE_IN_DESCENT
                fell_at[node] = at
            powers[node] = power
        return max(counts)

    def plans(self, start):
        return len({row["plan"] for row in self.seconds[start - 1:]}) - 1


@dataclass(frozen=True)
class Mesh:
    trial: Trial
    rate_control: str
    counters: str = "all"
    routing_delay: int = 5
    # Plans then come from exact positions, as the judge's do, and not from noisy signal.
    positions_only: bool = False

    @functools.cached_property
    def capacity(self):
        """Full power's, in Mb/s, as the judge finds it."""
        plan = self.trial.plan("--algorithm=full-power")
        return judge_plan.measure_full_power(judge_plan.mesh_of(
            plan, routing=self.trial.routing, rate_control=self.rate_control,
            gateway=self.trial.gateway)).capacity_mbps

    def load(self, at, share):
        """The judge's traffic: between all pairs, or to and from the gateway."""
        gateway = self.trial.gateway
        ends = [(gateway, "all"), ("all", gateway)] if gateway else [("all", "all")]
        return [f"at {at}s flow {name} {source} {sink} {share * self.capacity / len(ends):.3f}"
                for name, (source, sink) in enumerate(ends)]

    def powers_with_no_daemon(self, mode):
        """None if the mode has daemons. Theirs follow no traffic if it is `fixed`, for want of
        counters, so that they start from the very same plan as in `follows`."""
        if mode == "follows" or (mode == "fixed" and not self.positions_only):
            return None
        plan = self.trial.plan(*["--algorithm=full-power"] * (mode == "full"))
        return ",".join(str(node["power_dbm"]) for node in plan["nodes"])

    def run(self, mode, steps, duration):
        counters = self.counters if mode == "follows" else "none"
        scenario = "\n".join([f"duration {duration}s", f"counters {counters}", *steps])
        flags = [f"--routing={self.trial.routing}", f"--rate-control={self.rate_control}"]
        if powers := self.powers_with_no_daemon(mode):
            program = ""  # A change to the protocol changes nothing here.
            flags.append(f"--no-daemon={powers}")
        else:
            program = program_digest()
            flags += [f"--routing-delay={self.routing_delay}",
                      *[f"--gateway={self.trial.gateway}"] * bool(self.trial.gateway),
                      *["--positions-only", MARGIN] * self.positions_only]
        saved = ns3_runs.cache_folder() / (
            ns3_runs.digest(program, self.trial.layout, scenario, *flags) + ".jsonl")
        if not saved.exists():
            with tempfile.TemporaryDirectory(dir=saved.parent) as scratch:
                Path(scratch, "scenario").write_text(scenario)
                with open(Path(scratch, "rows"), "w") as rows:
                    with open(saved.with_suffix(".log"), "w") as log:
                        subprocess.run([BIN / "ns3_live_traffic", "-", Path(scratch, "scenario"),
                                        *flags], input=self.trial.layout, text=True, stdout=rows,
                                       stderr=log, check=True)
                Path(scratch, "rows").replace(saved)
        return Run([json.loads(line) for line in saved.read_text().splitlines()])

    def reference(self, mode, steps_at, seconds):
        """A run at full power or with the fixed plan, and the times between which it counts."""
        start = 2 if self.powers_with_no_daemon(mode) else START
        end = start + LEARNING + seconds
        return self.run(mode, steps_at(start), end), start + LEARNING, end

    def reference_delivery(self, mode, share, seconds=10):
        run, start, end = self.reference(mode, lambda at: self.load(at, share), seconds)
        return run.delivery(start, end)

    def burst(self, share, then=0):
        steps = self.load(START, share) + self.load(START + BURST, 0)
        return self.run("follows", steps, START + BURST + then)

    def lasting_capacity(self):
        """The most that full power carries for good, as a share of the judge's figure."""
        share, delivery, higher = 1.0, self.reference_delivery("full", 1.0), None
        while delivery < judge_plan.REQUIRED_DELIVERY:
            higher, share = (share, delivery), round(share - 0.05, 2)
            delivery = self.reference_delivery("full", share)
        if higher is None:
            return share
        return share + 0.05 * (delivery - judge_plan.REQUIRED_DELIVERY) / (delivery - higher[1])

    def highest_burst(self):
        """As a share of that, in steps of 5% from 95% down; and the share that then arrives."""
        for percent in range(95, 55, -5):
            run = self.burst(percent / 100 * self.lasting_capacity())
            if run.delivery(START, START + BURST) >= judge_plan.REQUIRED_DELIVERY:
                return percent / 100, run.delivery(START, START + BURST)
        return 0, 0

    def energies(self, steps_at, settling, seconds):
        """For each mode: the hottest node's energy once steady, the share that arrives, and the
        plans that the traffic has caused."""
        end = START + settling + seconds
        runs = {"follows": (self.run("follows", steps_at(START), end), end - seconds, end),
                **{mode: self.reference(mode, steps_at, seconds) for mode in ("fixed", "full")}}
        return {mode: (run.hottest(start, end), run.delivery(start, end),
                       run.plans(START) if mode == "follows" else 0)
                for mode, (run, start, end) in runs.items()}

    def light_load(self):
        """Measured for as long as lies between two probes, since those are at full power."""
        return self.energies(lambda at: self.load(at, 0.05), 400, 250)

    def medium_load(self):
        return self.energies(lambda at: self.load(at, 0.3), 540, 30)

    def heavy_flows(self):
        """Three flows between random nodes, with a tenth of the capacity among them."""
        chance = random.Random(self.trial.name)
        ids = [line.split(",")[0] for line in self.trial.layout.splitlines()[1:]]
        flows = [f"flow {name} {' '.join(chance.sample(ids, 2))} {self.capacity / 30:.3f}"
                 for name in range(3)]
        for_all_pairs = replace(self, trial=replace(self.trial, gateway=None))
        return for_all_pairs.energies(lambda at: [f"at {at}s {flow}" for flow in flows], 540, 60)

    def steady_hour(self, share):
        return self.run("follows", self.load(START, share), START + HOUR)

    def on_and_off_hour(self):
        """Bursts at 60%, with gaps that are shorter and longer than the power is held."""
        starts = [START + minute * 60 for minute in (0, 7, 18, 22, 33, 46, 58)]
        steps = [step for at in starts
                 for step in self.load(at, 0.6) + self.load(at + BURST, 0)]
        return self.run("follows", steps, START + HOUR + 2 * TEN_MINUTES)
