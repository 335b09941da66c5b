"""Prints the figures of docs/benchmarks.md on live traffic.

usage: PYTHONPATH=tests python3 -m ns3.live_figures TABLE [LAYOUT...] [ideal|minstrel] [bytes]
           [slow-routing] [positions]

TABLE is burst, highest, light, medium, flows, on-off or hour. With `bytes` the drivers count only
bytes and packets. With `slow-routing` routes follow the powers 20 s late, not 5. With `positions`
the daemons plan from those alone, and the fixed plan is mlstc's, with no daemon.
It needs the build of `tests/run traffic`. A row takes from 3 minutes to an hour of one core.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from ns3.live_runs import BURST, HOUR, START, TEN_MINUTES, Mesh, layouts

RATE_CONTROLS = ("ideal", "minstrel")


def burst(mesh):
    run = mesh.burst(0.6, then=TEN_MINUTES + 60)
    return (f"{mesh.capacity:.1f} Mb/s; arrives {run.delivery(START, START + BURST):.1%}, "
            f"full {mesh.reference_delivery('full', 0.6):.1%}, "
            f"fixed {mesh.reference_delivery('fixed', 0.6, 5):.1%}; "
            f"up in {run.seconds_until_up(START):.1f} s, "
            f"down in {run.seconds_until_down(START + BURST)} s; {run.plans(START)} plan(s)")


def highest(mesh):
    share, delivery = mesh.highest_burst()
    return (f"full power carries {mesh.lasting_capacity():.2f} of the judge's figure; "
            f"{share:.0%} of that is carried, with {delivery:.1%} arriving")


def beside(energies):
    return "; ".join(f"{mode} {energy / energies['full'][0]:.3f}, {delivery:.1%} arrives"
                     for mode, (energy, delivery, _) in energies.items()) + (
        f"; of the fixed plan's {energies['follows'][0] / energies['fixed'][0]:.2f}"
        f"; {energies['follows'][2]} plan(s)")


def hour(run):
    return (f"{run.most_lowerings(START, START + HOUR)} lowering(s), {run.plans(START)} plan(s), "
            f"{run.delivery(START, START + HOUR):.1%} arrives")


def on_off(mesh):
    run = mesh.on_and_off_hour()
    return f"{hour(run)}; down in {run.seconds_until_down(START + HOUR)} s"


TABLES = {"burst": burst, "highest": highest, "on-off": on_off,
          "light": lambda mesh: beside(mesh.light_load()),
          "medium": lambda mesh: beside(mesh.medium_load()),
          "flows": lambda mesh: beside(mesh.heavy_flows()),
          "hour": lambda mesh: hour(mesh.steady_hour(0.3))}


def main(table="", *words):
    known = {*layouts(), *RATE_CONTROLS, "bytes", "slow-routing", "positions"}
    if table not in TABLES or set(words) - known:
        sys.exit(__doc__)

    def chosen(names):
        return [name for name in names if name in words] or list(names)
    meshes = [Mesh(layouts()[name], rate_control, "bytes" if "bytes" in words else "all",
                   20 if "slow-routing" in words else 5, "positions" in words)
              for name in chosen(layouts()) for rate_control in chosen(RATE_CONTROLS)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for mesh, row in zip(meshes, pool.map(TABLES[table], meshes)):
            print(f"{mesh.trial.name:14}{mesh.rate_control:9}{row}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
