"""Layouts to give to both sides, each with measured links."""

import itertools
import math
import random
from dataclasses import dataclass
from pathlib import Path

from support.programs import layout_text

SMALL = {"n1": (0, 0), "n2": (21, 4), "n3": (44, -6), "n4": (30, 28), "n5": (62, 17)}
METRES_PER_DEGREE = 111_320


@dataclass
class Layout:
    path: Path
    links: Path


def scattered(count, side, seed):
    chance = random.Random(seed)
    return {f"n{number}": (round(side * chance.random(), 1), round(side * chance.random(), 1))
            for number in range(1, count + 1)}


def links_text(positions):
    """The default path loss, with an error of up to 4 dB in each direction."""
    chance = random.Random(1)
    lines = ["from,to,tx_dbm,rssi_dbm\n"]
    for a, b in itertools.permutations(positions, 2):
        loss = 40 + 30 * math.log10(math.dist(positions[a], positions[b]))
        signal = round(20 - loss + 8 * chance.random() - 4)
        if signal >= -85:
            lines.append(f"{a},{b},20,{signal}\n")
    return "".join(lines)


def degrees_text(positions):
    """Near the equator, with every optional column, and one node that has no position."""
    lines = ["id,lat,lon,alt,min_power,max_power,battery,gateway\n"]
    for number, (name, (x, y)) in enumerate(positions.items()):
        lines.append(f"{name},{1 + y / METRES_PER_DEGREE:.7f},{30 + x / METRES_PER_DEGREE:.7f},"
                     f"{number % 4},{number % 3},{20 - number % 2},"
                     f"{('mains', 20, 40)[number % 3]},{'yes' if number == 1 else ''}\n")
    return "".join(lines) + "unplaced,,,,,,,\n"


def write_layouts(folder):
    # A grid has many links of equal length, so it shows a change in how ties are broken.
    grid = {f"n{1 + 4 * row + column}": (25 * column, 25 * row)
            for row in range(3) for column in range(4)}
    kinds = {"small": (SMALL, layout_text),
             "small-degrees": (scattered(5, 70, seed=3), degrees_text),
             "grid": (grid, layout_text),
             "degrees": (scattered(14, 130, seed=1), degrees_text),
             "sparse": (scattered(30, 330, seed=2), layout_text)}
    layouts = {}
    for name, (positions, text_of) in kinds.items():
        layout = layouts[name] = Layout(folder / f"{name}.csv", folder / f"{name}.links.csv")
        layout.path.write_text(text_of(positions))
        layout.links.write_text(links_text(positions))
    return layouts
