"""Layouts that mlstc plans and the judge then measures."""

import itertools
import json
import math
import random
from dataclasses import dataclass

from judge.judge_plan import score_plan
from support.programs import ROOT, layout_text, output

MARGIN = "--margin=6"


@dataclass(frozen=True)
class Trial:
    name: str
    layout: str
    routing: str
    gateway: str | None

    def plan(self, *options, aggregation=False):
        """The judge's radios aggregate only when asked to, and the plan is told which."""
        gateway = [f"--gateway={self.gateway}"] if self.gateway else []
        return json.loads(output("mlstc", "plan", "-", "--json", MARGIN, *gateway,
                                 f"--routing={self.routing}", *options,
                                 f"--aggregation={'auto' if aggregation else 1}",
                                 stdin=self.layout))

    def judge(self, plan, **conditions):
        return score_plan(plan, routing=self.routing, gateway=self.gateway, **conditions)


def stored(name, routing):
    return Trial(name, (ROOT / f"tests/fixtures/wifi/{name}.csv").read_text(), routing,
                 "n1" if name.endswith("gateway") else None)


def scattered(nodes, area_per_node, length_over_width, routing, gateway):
    """The first random layout of this shape that solid links connect."""
    length = math.sqrt(nodes * area_per_node * length_over_width)
    for attempt in itertools.count():
        chance = random.Random(1000 * nodes + attempt)
        places = {f"n{i}": (round(length * chance.random(), 2),
                            round(length / length_over_width * chance.random(), 2))
                  for i in range(1, nodes + 1)}
        trial = Trial(f"{nodes}-{'gateway' if gateway else 'pairs'}", layout_text(places), routing,
                      gateway)
        if trial.plan("--algorithm=full-power")["components"] == 1:
            return trial


STORED = [stored("close-pairs", "airtime"), stored("wide-pairs", "hops"),
          stored("wide-gateway", "airtime"), stored("close-gateway", "hops")]
# Arguments of scattered(). The model was not fitted on these.
FRESH = [(12, 1600, 1, "hops", None), (15, 2200, 2, "airtime", "n1"),
         (18, 1300, 1, "airtime", None), (21, 1800, 3, "hops", "n1"),
         (25, 1700, 1, "hops", None), (30, 1100, 1, "airtime", "n1"),
         (34, 1500, 2, "airtime", None), (40, 1400, 1, "hops", "n1")]
LARGE = [(60, 1200, 1, "airtime", "n1"), (64, 1100, 1, "airtime", None),
         (80, 1100, 1, "hops", "n1"), (100, 1000, 1, "airtime", "n1")]

ROMST_PLUS = ("--algorithm=romst-plus",)
COMMON_POWER = ("--algorithm=common-power", "--min-capacity=0.7")


def romst_air(min_capacity):
    return "--algorithm=romst-air", f"--min-capacity={min_capacity}"
