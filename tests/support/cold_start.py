"""The layouts and the targets for a cold start of 48 nodes on a slow channel."""

import csv
import math
import random

from support.programs import ROOT

SETTLE_SECONDS = 60
FLOODED_SETTLE_SECONDS = 300
CHANNEL_SHARE = 0.3
# Of UDP payload from each node, counted from STEADY_DELAY_SECONDS after the nodes settle.
STEADY_BYTES_PER_SECOND = 25
STEADY_DELAY_SECONDS = 30


def fixture_layout(name):
    with open(ROOT / f"tests/fixtures/wifi/{name}.csv") as file:
        return {row["id"]: (float(row["x"]), float(row["y"])) for row in csv.DictReader(file)}


def dense_layout(seed, nodes=48, square_metres_each=900):
    side, numbers = math.sqrt(nodes * square_metres_each), random.Random(seed)
    return {f"n{i + 1}": (round(side * numbers.random(), 2), round(side * numbers.random(), 2))
            for i in range(nodes)}


LAYOUTS = {"cold-start-48": fixture_layout("cold-start-48"),
           "dense-1": dense_layout(1), "dense-2": dense_layout(2)}
