"""Prints the figures of docs/benchmarks.md: each plan's predicted and measured shares.

usage: PYTHONPATH=tests python3 -m airtime.figures stored|fresh|large
           [minstrel] [aggregation] [long-run]

It needs the build of `tests/run judge`. A table takes 5 to 30 minutes on two cores.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from airtime.trials import COMMON_POWER, FRESH, LARGE, ROMST_PLUS, STORED, romst_air, scattered

SHAPES = {"fresh": FRESH, "large": LARGE}
PLANS = {"romst-air 0.7": romst_air(0.7), "romst-plus": ROMST_PLUS,
         "common-power 0.7": COMMON_POWER}
MORE_PLANS = {"romst-air 0.9": romst_air(0.9), "romst-air 0": romst_air(0)}


def lines_for(trial, plans, conditions):
    lines = []
    for name, options in plans.items():
        plan = trial.plan(*options, aggregation=conditions["aggregation"])
        air, score = plan["air"], trial.judge(plan, **conditions)
        lines.append(f"{trial.name:14}{trial.routing:9}{name:18}"
                     f"{air['radiated_share']:9.3f}{score.radiated_share:9.3f}"
                     f"{air['capacity_share']:11.3f}{score.capacity_share:9.3f}"
                     f"{air['full_power_capacity_mbps']:11.1f}"
                     f"{score.full_power.capacity_mbps:9.1f}")
    return "\n".join(lines)


def main(which="", *words):
    if which not in ("stored", *SHAPES) or set(words) - {"minstrel", "aggregation", "long-run"}:
        sys.exit(__doc__)
    trials = STORED if which == "stored" else [scattered(*shape) for shape in SHAPES[which]]
    plans = PLANS | MORE_PLANS if which == "stored" and set(words) <= {"long-run"} else PLANS
    conditions = {"rate_control": "minstrel" if "minstrel" in words else "ideal",
                  "aggregation": "aggregation" in words, "long_run": "long-run" in words}
    print(f"{'':41}{'radiated share':>18}{'capacity share':>20}{'full power, Mb/s':>20}\n"
          f"{'':41}{'predicted measured':>18}" + f"{'predicted measured':>20}" * 2, flush=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for lines in pool.map(lambda trial: lines_for(trial, plans, conditions), trials):
            print(lines, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
