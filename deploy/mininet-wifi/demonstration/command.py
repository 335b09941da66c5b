"""Runs mlstcd on a multi-hop network in Mininet-WiFi, as root.

Waits for the plan, moves a station and kills the leader's daemon, and pings all pairs after each.
Exits non-zero if a pair is cut off or the daemons do not agree.
"""

import argparse
import signal
import sys
import time
from pathlib import Path
from typing import Any, NoReturn

from mlstcd_mininet import Cluster, ClusterError, Status, find_program

from . import layout as layouts
from . import measure, network, report


def program_name() -> str:
    name = Path(sys.argv[0]).name
    return "mlstcd-mininet-example" if name == "__main__.py" else name


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def read_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = Parser(prog=program_name(), description=__doc__, allow_abbrev=False,
                    epilog="Other flags are the radio options of `mlstc plan`, written with an "
                    "equals sign: --algorithm=mst.")
    parser.add_argument("layout", nargs="?", metavar="LAYOUT",
                        help="CSV with id,x,y or any layout that mlstc reads (six stations)")
    parser.add_argument("--mode", choices=("mesh", "adhoc"), default="mesh",
                        help="802.11s, or IBSS routed by batman-adv (mesh)")
    parser.add_argument("--exponent", type=lambda text: round(float(text), 1), default=4,
                        metavar="N", help="of the emulated path loss (4)")
    parser.add_argument("--map", metavar="FILE", help="save the first plan as an SVG map")
    arguments, options = parser.parse_known_args()
    for option in options:
        if not option.startswith("--") or "=" not in option:
            parser.error(f"{option!r} is not an option here; write radio options as --name=value")
    return arguments, options


class Trial:
    """Takes a network through the stages, and keeps each one's powers."""

    def __init__(self, hosts: dict[str, network.Host]) -> None:
        self.hosts = hosts
        self.powers: dict[str, report.Powers] = {}

    def check(self, stage: str, states: dict[str, Status]) -> None:
        # The interface's power follows discovery's brief probes too, which the status leaves out.
        self.powers[stage] = {
            name: states[radio.name]["tx_power_dbm"] if radio.name in states
            else radio.interface.txpower for name, (radio, _) in self.hosts.items()}
        result = measure.ping_all(self.hosts)
        print(f"  {report.delivery(result)}.")
        if result.lost:
            raise ClusterError(f"the mesh is broken at the stage {stage!r}")

    def settle(self, cluster: Cluster, stage: str, max_clusters: int = 1) -> None:
        start = time.monotonic()
        states = cluster.wait_for_plan(max_clusters=max_clusters)
        for leader, version, members in sorted({(one["leader"], one["plan_version"], one["members"])
                                                for one in states.values()}):
            print(f"  Leader {leader}: {members} daemon(s) hold plan {version} after "
                  f"{time.monotonic() - start:.0f} s.")
        self.check(stage, states)


def demonstrate(net: Any, hosts: dict[str, network.Host], layout: layouts.Layout,
                options: list[str], plan_options: list[str]) -> None:
    trial = Trial(hosts)
    ids = {host.radio.name: name for name, host in hosts.items()}
    print("At full power:")
    trial.check("before", {})
    before = measure.signals(hosts)

    print("Starting the daemons:")
    with Cluster(net, options, station_options={station: [f"--node-id={name}"]
                                                for station, name in ids.items()}) as cluster:
        trial.settle(cluster, "planned")
        offline = layouts.plan(layout, plan_options)
        print("\nSignal, dBm:\n" + report.links(
            before, measure.signals(hosts), trial.powers["before"], trial.powers["planned"],
            set(map(frozenset, offline["links"]))))
        if trial.powers["planned"] != {one["id"]: one["power_dbm"] for one in offline["nodes"]}:
            print("The daemons' powers are not those of `mlstc plan`, which the map and "
                  "\"in plan\" show.\n")

        mover, target = layouts.choose_move(layout, plan_options)
        print(f"Moving {mover} to {target[0]:g},{target[1]:g}:")
        hosts[mover].radio.station.setPosition(",".join(map(str, target)))
        trial.settle(cluster, "moved")

        leader = cluster.leader()
        if leader is None:
            raise ClusterError("the daemons have lost their leader")
        print(f"Killing the daemon of the leader, {ids[leader]}:")
        cluster.stop_daemon(leader, crash=True)
        rest = {name: at for name, at in {**layout, mover: target}.items() if name != ids[leader]}
        trial.settle(cluster, "leader dead", layouts.pieces(rest, plan_options))
    print("\nTransmit power, dBm:\n" + report.powers(trial.powers))


def run() -> None:
    start = time.monotonic()
    arguments, options = read_arguments()
    find_program("mlstcd")
    layout = layouts.read(arguments.layout) if arguments.layout is not None else layouts.BUILT_IN
    plan_options = [*network.expected_options(arguments.exponent, arguments.mode), *options]
    if (pieces := layouts.pieces(layout, plan_options)) > 1:
        raise ClusterError(f"even at full power the layout is in {pieces} pieces; bring the "
                           "stations closer, or lower --exponent")
    layouts.plan(layout, [*plan_options, "--search-effort=0"])  # A bad option shows now.
    if arguments.map is not None:
        layouts.draw(layout, plan_options, arguments.map)
        print(f"Saved the plan's map as {Path(arguments.map)}.")
    network.check_host(arguments.mode)

    print(f"Building {len(layout)} stations in {arguments.mode} mode.")
    with network.build(layout, arguments.mode, arguments.exponent) as (net, hosts):
        demonstrate(net, hosts, layout, options, plan_options)
    print(f"The mesh held at every stage. Done in {time.monotonic() - start:.0f} s.")


def main() -> None:
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda number, _: sys.exit(128 + number))
    sys.stdout = open(sys.stdout.fileno(), "w", buffering=1, errors="replace", closefd=False)
    try:
        run()
    except (ClusterError, OSError) as error:
        sys.exit(f"{program_name()}: {error}")
