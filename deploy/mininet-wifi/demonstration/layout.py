"""Station positions, read and planned by `mlstc plan`."""

import csv
import io
import json
import math
import subprocess
from typing import Any, Optional, Sequence

from mlstcd_mininet import ClusterError, find_program

Layout = dict[str, tuple[float, ...]]

BUILT_IN: Layout = {"n1": (0, 0, 0), "n2": (28, 20, 0), "n3": (55, 0, 0), "n4": (80, 26, 0),
                    "n5": (112, 4, 0), "n6": (140, 32, 0)}
MIN_STATIONS, MAX_STATIONS = 3, 100


def mlstc_plan(*arguments: str, text: Optional[str] = None) -> str:
    done = subprocess.run([find_program("mlstc"), "plan", *arguments], input=text,
                          capture_output=True, encoding="utf-8", errors="replace")
    if done.returncode != 0:
        cause = done.stderr.strip().rpartition("\n")[2].removeprefix("mlstc: ")
        raise ClusterError(cause or "mlstc plan failed")
    return done.stdout


def read(path: str) -> Layout:
    """Takes any layout that mlstc does, and gives its positions in metres."""
    result = json.loads(mlstc_plan("--json", "--algorithm=full-power", "--", path))
    if result["left_out"]:
        raise ClusterError(f"{path!r} has {len(result['left_out'])} node(s) with no position")
    layout = {node["id"]: tuple(node["position"]) for node in result["nodes"]}
    if not MIN_STATIONS <= len(layout) <= MAX_STATIONS:
        raise ClusterError(f"{path!r} has {len(layout)} node(s); the example takes "
                           f"{MIN_STATIONS} to {MAX_STATIONS}")
    return layout


def as_csv(layout: Layout) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [("id", "x", "y", "z"), *((name, *position) for name, position in layout.items())])
    return text.getvalue()


def plan(layout: Layout, options: Sequence[str]) -> dict[str, Any]:
    return dict(json.loads(mlstc_plan("-", *options, "--json", text=as_csv(layout))))


def draw(layout: Layout, options: Sequence[str], path: str) -> None:
    mlstc_plan("-", *options, "--format=svg", f"--output={path}", text=as_csv(layout))


def pieces(layout: Layout, options: Sequence[str]) -> int:
    """How many separate parts the layout has at full power."""
    return int(plan(layout, [*options, "--algorithm=full-power"])["components"])


def choose_move(layout: Layout, options: Sequence[str]) -> tuple[str, tuple[float, ...]]:
    """The outermost station that can go a third of the way to the centre without a split."""
    centre = [sum(axis) / len(layout) for axis in zip(*layout.values())]
    for name in sorted(layout, key=lambda one: -math.dist(layout[one], centre)):
        target = tuple(round(old + (middle - old) / 3, 1)
                       for old, middle in zip(layout[name], centre))
        if pieces({**layout, name: target}, options) == 1:
            return name, target
    raise ClusterError("no station can move towards the centre without splitting the mesh")
