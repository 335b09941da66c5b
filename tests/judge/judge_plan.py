#!/usr/bin/env python3
"""Scores a plan beside full power on ns-3's 802.11. Reads `mlstc plan --json` on standard input.

Capacity is the most traffic of which 95% arrives, found to within 6%. The other figures are taken
at a light load, 1 Mb/s. Energy is airtime x transmit power for each megabit that arrives, and the
hottest node is the one that radiates most. Path loss is 40 dB at one metre with an exponent of 3,
whatever the plan assumed.

A plan of 16 nodes takes a minute or two. Each simulation is kept in mlstcd-judge under
$XDG_CACHE_HOME or ~/.cache, and is not run again.
"""

import argparse
import json
import math
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

if __package__:
    from .ns3_runs import JudgeError, simulate
else:
    from ns3_runs import JudgeError, simulate

ROUTINGS = ("airtime", "hops", "hwmp")
RATE_CONTROLS = ("ideal", "minstrel")

# Figures can be compared only if they were measured with the same values here.
REQUIRED_DELIVERY = 0.95
LIGHT_LOAD_MBPS, LIGHT_LOAD_SECONDS = 1, 10
WARM_UP_SECONDS = 12  # As in scenario.hpp.
# In 10 s a node sends so few packets that the hottest is partly the unluckiest. And rate control
# sends a link's first packet at the slowest rate, which the warm-up leaves to many links of a
# large mesh. A long run has ten times the packets, and first sends about five for each flow.
LONG_RUN_SECONDS, LONG_WARM_UP_SECONDS_PER_FLOW = 100, 0.05
SEARCH_RUN_SECONDS = 2
SEARCH_RESOLUTION = 1.06
SEARCH_STEP = 1.4  # The factor between loads, until one is carried and another is not.
SEARCH_LOWEST_MBPS = 0.1
FULL_POWER_FIRST_GUESS_MBPS = 10
PLAN_FIRST_GUESS_SHARE = 0.6  # Of full power's capacity.


@dataclass(frozen=True)
class Mesh:
    """The nodes at one set of powers, and air_judge's flags for everything but the load."""

    positions: list[list[float]]
    powers_dbm: list[float]
    flags: list[str]
    light_load_seconds: float = LIGHT_LOAD_SECONDS

    def run(self, mbps: float, seconds: float) -> dict[str, float]:
        nodes = "".join(f"{x} {y} {z} {dbm}\n"
                        for (x, y, z), dbm in zip(self.positions, self.powers_dbm))
        return simulate(nodes, [f"--mbps={float(mbps)}", f"--seconds={float(seconds)}",
                                *self.flags])

    def at_light_load(self) -> dict[str, float]:
        figures = self.run(LIGHT_LOAD_MBPS, self.light_load_seconds)
        del figures["throughput_mbps"]  # It differs from the goodput only under overload.
        if figures["delivery"] == 0:
            # The delay, and each cost per megabit that arrives, then have no bound.
            return {**dict.fromkeys(figures, math.inf), "delivery": 0.0, "goodput_mbps": 0.0}
        return figures

    def carries(self, mbps: float) -> bool:
        return self.run(mbps, SEARCH_RUN_SECONDS)["delivery"] >= REQUIRED_DELIVERY


@dataclass(frozen=True)
class Figures:
    """All but the capacity are at the light load."""

    delivery: float
    goodput_mbps: float
    delay_ms: float
    hottest_mj_per_mbit: float
    total_mj_per_mbit: float
    airtime_ms_per_mbit: float
    capacity_mbps: float


@dataclass(frozen=True)
class Score:
    """Each share is the plan's figure over full power's."""

    radiated_share: float  # Of the hottest node. Infinite if the plan delivers nothing.
    capacity_share: float
    plan: Figures
    full_power: Figures


def search_capacity(carries: Callable[[float], bool], first_guess_mbps: float) -> float:
    """The highest load that is carried, or 0 if none is.

    A run counts the packets that were still queued at its end and arrive within half a second.
    So this can be about a fifth more than the mesh would carry for ever."""
    low, high, guess = 0.0, math.inf, first_guess_mbps
    while high > SEARCH_RESOLUTION * low and guess > SEARCH_LOWEST_MBPS:
        low, high = (guess, high) if carries(guess) else (low, guess)
        if high == math.inf:
            guess = low * SEARCH_STEP
        elif low == 0:
            guess = high / SEARCH_STEP
        else:
            guess = math.sqrt(low * high)
    return low


def is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def nodes_of(plan: Any) -> list[dict[str, Any]]:
    nodes = plan.get("nodes") if isinstance(plan, dict) else None
    if not isinstance(nodes, list) or not all(isinstance(node, dict) and "id" in node
                                              for node in nodes):
        raise JudgeError('the input has no list of "nodes" with ids; '
                         "give it the output of `mlstc plan --json`")
    if len(nodes) < 2:
        raise JudgeError("the plan needs two nodes or more, to send traffic between")
    return nodes


def position_of(node: dict[str, Any]) -> list[float]:
    position = node.get("position")
    if not (isinstance(position, list) and len(position) in (2, 3)
            and all(map(is_number, position))):
        raise JudgeError(f"node {node['id']} has no position as [x, y] or [x, y, z]; "
                         "the judge works out each signal from positions")
    return [float(metres) for metres in [*position, 0][:3]]


def power_of(node: dict[str, Any], field: str, advice: str) -> float:
    if not is_number(node.get(field)):
        raise JudgeError(f"node {node['id']} has no number for {field}; {advice}")
    return float(node[field])


def mesh_of(plan: Any, *, routing: str = "airtime", rate_control: str = "ideal",
            gateway: str | None = None, aggregation: bool = False,
            long_run: bool = False) -> Mesh:
    """The mesh at the plan's powers."""
    nodes = nodes_of(plan)
    powers = [power_of(node, "power_dbm", "plan with --model radio, as the paper's model sets "
                       "no powers") for node in nodes]
    ids = [node["id"] for node in nodes]
    if gateway is not None and gateway not in ids:
        raise JudgeError(f"the gateway {gateway} is not in the plan, whose nodes are "
                         + ", ".join(map(str, ids)))
    if aggregation and routing == "hwmp":
        raise JudgeError("--aggregation needs 802.11n, and --routing hwmp has only 802.11a")
    flags = [f"--routing={routing}", f"--rate-control={rate_control}",
             f"--gateway={-1 if gateway is None else ids.index(gateway)}",
             f"--aggregation={int(aggregation)}"]
    flows = (len(nodes) if gateway is None else 2) * (len(nodes) - 1)
    if long_run and (warm_up := round(flows * LONG_WARM_UP_SECONDS_PER_FLOW)) > WARM_UP_SECONDS:
        flags.append(f"--warm-up={warm_up}")
    return Mesh([position_of(node) for node in nodes], powers, flags,
                LONG_RUN_SECONDS if long_run else LIGHT_LOAD_SECONDS)


def full_powers(plan: Any, full_power_dbm: float | None) -> list[float]:
    if full_power_dbm is None:
        return [power_of(node, "max_power_dbm", "give --full-power") for node in nodes_of(plan)]
    if not math.isfinite(full_power_dbm):
        raise JudgeError("--full-power must be a finite number of dBm")
    return [float(full_power_dbm)] * len(nodes_of(plan))


def measure_full_power(mesh: Mesh) -> Figures:
    light = mesh.at_light_load()
    if light["delivery"] >= REQUIRED_DELIVERY:
        if capacity := search_capacity(mesh.carries, FULL_POWER_FIRST_GUESS_MBPS):
            return Figures(**light, capacity_mbps=capacity)
    raise JudgeError(f"even at full power the mesh does not reliably deliver "
                     f"{REQUIRED_DELIVERY:.0%} of a light load ({light['delivery']:.1%} arrived), "
                     "so there is nothing to compare the plan with; are some nodes out of range?")


def measure_plan(mesh: Mesh, full_power: Figures) -> Figures:
    light = mesh.at_light_load()
    if light["delivery"] == 0:
        return Figures(**light, capacity_mbps=0.0)
    first_guess = PLAN_FIRST_GUESS_SHARE * full_power.capacity_mbps
    return Figures(**light, capacity_mbps=search_capacity(mesh.carries, first_guess))


def score_plan(plan: Any, *, routing: str = "airtime", rate_control: str = "ideal",
               gateway: str | None = None, aggregation: bool = False, long_run: bool = False,
               full_power_dbm: float | None = None) -> Score:
    """Measures the parsed output of `mlstc plan --json`, or raises JudgeError.

    A plan that loses packets is scored like any other: see `Score.plan.delivery`."""
    mesh = mesh_of(plan, routing=routing, rate_control=rate_control, gateway=gateway,
                   aggregation=aggregation, long_run=long_run)
    full = measure_full_power(replace(mesh, powers_dbm=full_powers(plan, full_power_dbm)))
    planned = measure_plan(mesh, full)
    return Score(radiated_share=planned.hottest_mj_per_mbit / full.hottest_mj_per_mbit,
                 capacity_share=planned.capacity_mbps / full.capacity_mbps,
                 plan=planned, full_power=full)


def as_table(score: Score) -> str:
    lines = [f"{'':22}{'full power':>11}{'plan':>9}{'ratio':>7}"]
    for name, full in asdict(score.full_power).items():
        planned = getattr(score.plan, name)
        lines.append(f"{name:22}{full:11.3f}{planned:9.3f}{planned / full:7.2f}")
    return "\n".join(lines)


def as_json(score: Score) -> str:
    """JSON has no infinity, so null stands for it."""
    return json.dumps(asdict(score, dict_factory=lambda fields: {
        name: None if value == math.inf else value for name, value in fields}))


def read_plan() -> Any:
    try:
        return json.loads(sys.stdin.buffer.read())
    except ValueError as error:
        raise JudgeError(f"standard input is not JSON ({error}); "
                         "give it the output of `mlstc plan --json`") from None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--routing", choices=ROUTINGS, default="airtime",
                        help="fixed routes with the least airtime or the fewest hops, or ns-3's "
                             "own 802.11s, which is slow and has only 802.11a's rates (airtime)")
    parser.add_argument("--rate-control", choices=RATE_CONTROLS, default="ideal",
                        help="ideal is told each link's signal, and minstrel probes (ideal)")
    parser.add_argument("--gateway", metavar="ID",
                        help="all traffic is to or from this node (between all pairs)")
    parser.add_argument("--aggregation", action="store_true",
                        help="send queued frames together, as A-MPDUs")
    parser.add_argument("--long-run", action="store_true",
                        help="warm up until each link has a rate, and measure the energy for 100 s")
    parser.add_argument("--full-power", metavar="DBM", type=float,
                        help="the power to compare with (each node's max_power_dbm in the plan)")
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    options = parser.parse_args()
    try:
        score = score_plan(read_plan(), routing=options.routing, rate_control=options.rate_control,
                           gateway=options.gateway, aggregation=options.aggregation,
                           long_run=options.long_run, full_power_dbm=options.full_power)
    except JudgeError as error:
        sys.exit(f"{parser.prog}: {error}")
    if score.plan.delivery < REQUIRED_DELIVERY:
        print(f"{parser.prog}: warning: the plan delivers only {score.plan.delivery:.1%} of a "
              "light load, so its energy is not for the same traffic as full power's",
              file=sys.stderr)
    print(as_json(score) if options.json else as_table(score))


if __name__ == "__main__":
    main()
