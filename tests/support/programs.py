"""Runs the built programs."""

import json
import math
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("MLSTC_BIN", ROOT / "build/test/bin"))
FULL_POWER, SENSITIVITY = 20, -85
NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]


def field_data():
    folder = os.environ.get("MLSTC_FIELD_DATA")
    return Path(folder) if folder else None


def run(program, *arguments, prefix=(), stdin=None, timeout=120, cwd=None):
    """The program is the name of a built one, or an absolute path."""
    return subprocess.run([*prefix, BIN / program, *map(str, arguments)], input=stdin, text=True,
                          capture_output=True, timeout=timeout, cwd=cwd)


def output(program, *arguments, **options):
    done = run(program, *arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def sh(*command, **options):
    return subprocess.run([*map(str, command)], check=True, text=True, stdout=subprocess.PIPE,
                          **options).stdout


def assert_refused(done, *words):
    """It failed with one line that holds these words."""
    assert done.returncode in (1, 2), done
    assert done.stdout == "" and done.stderr.count("\n") == 1, done
    for word in words:
        assert word in done.stderr


def layout_text(positions):
    return "id,x,y\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in positions.items())


def power_over(metres, margin=10):
    """The dBm for a link of this length, worked out from the default model and limits."""
    return min(max(math.ceil(SENSITIVITY + 40 + 30 * math.log10(metres) + margin), 0), FULL_POWER)


def planned_powers(positions, *options, program="mlstc"):
    plan = json.loads(output(program, "plan", "-", "--json", *options,
                             stdin=layout_text(positions)))
    return {node["id"]: node["power_dbm"] for node in plan["nodes"]}


def wait_for(condition, seconds, describe=lambda: "", interval=0.1):
    """Gives the first true value of the condition, and fails the test if none comes in time."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"not within {seconds} s\n{describe()}"
        time.sleep(interval)
    return value


def gcc_version():
    return int(sh("g++", "-dumpversion").split(".")[0])
