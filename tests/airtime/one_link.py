"""The predicted Mb/s of one link, beside what ns-3 carries on it.

usage: PYTHONPATH=tests python3 -m airtime.one_link [minstrel]
"""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from judge.ns3_runs import simulate
from support.programs import FULL_POWER, layout_text, output

RADIOS = [(standard, width, streams)
          for standard, widths in (("n", (20, 40)), ("ac", (40, 80)), ("ax", (20, 80)))
          for width in widths for streams in (1, 2)]
# These give -50, -64 and -71 dBm at full power.
METRES = 10, 30, 50


def predicted_and_measured(standard, width, streams, metres, rate_control="ideal"):
    plan = json.loads(output("mlstc", "plan", "-", "--json", "--algorithm=full-power",
                             f"--rates=802.11{standard}-{width}", f"--streams={streams}",
                             stdin=layout_text({"a": (0, 0), "b": (metres, 0)})))
    predicted = plan["air"]["full_power_capacity_mbps"]
    # More than any of these radios carries: 802.11ax has 7.5 Mb/s for each MHz and stream.
    offered = 8 * width * streams
    figures = simulate(f"0 0 0 {FULL_POWER}\n{metres} 0 0 {FULL_POWER}\n", [
        f"--standard={standard}", f"--width={width}", f"--streams={streams}", "--aggregation=1",
        f"--rate-control={rate_control}", f"--mbps={offered}", "--warm-up=2", "--seconds=0.5"])
    return predicted, figures["throughput_mbps"]


def main(rate_control="ideal"):
    cases = [(*radio, metres, rate_control) for radio in RADIOS for metres in METRES]
    print("standard  MHz  streams  metres  predicted  measured")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for case, mbps in zip(cases, pool.map(lambda case: predicted_and_measured(*case), cases)):
            print("802.11{:4}{:3}{:9}{:8}".format(*case) + "{:11.0f}{:10.0f}".format(*mbps),
                  flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
