"""Builds air_judge and runs it. The program and each result are kept on disk, for the next use."""

import fcntl
import hashlib
import json
import os
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

SOURCES = Path(__file__).resolve().parent
PACKAGES = "g++ libns3-dev"
NS3_MODULES = ("core", "network", "internet", "wifi", "mesh", "mobility", "propagation")
COMPILE = ("g++", "-std=c++17", "-O1")
# ns-3 3.37 crashes on a few seeds, above all in its 802.11s. The next seed is then tried.
SEEDS = range(1, 6)
CRASHES = (-signal.SIGABRT, -signal.SIGSEGV)


class JudgeError(Exception):
    """A plan cannot be judged. The message says why, in words for the user."""


def digest(*parts: str) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:24]


def ns3_library() -> Path:
    """The file's name includes ns-3's version."""
    try:
        found = subprocess.run(["g++", "-print-file-name=libns3-core.so"], capture_output=True,
                               text=True).stdout.strip()
    except FileNotFoundError:
        raise JudgeError(f"g++ is not installed. On Debian, install: {PACKAGES}") from None
    if not Path(found).is_absolute():
        raise JudgeError(f"ns-3 is not installed. On Debian, install: {PACKAGES}")
    return Path(found).resolve()


def cache_folder() -> Path:
    """Each version of the sources and of ns-3 has its own. It is safe to delete between uses."""
    sources = [path.read_text() for path in sorted(SOURCES.glob("*.[ch]pp"))]
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
    folder = caches / "mlstcd-judge" / digest(str(ns3_library()), *COMPILE, *sources)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise JudgeError(f"cannot make the cache {folder}: {error.strerror}. "
                         "Set XDG_CACHE_HOME to a folder that you can write to") from None
    return folder


def built_program() -> Path:
    """Builds air_judge if need be. Of several processes, one builds and the others wait."""
    program = cache_folder() / "air_judge"
    with open(program.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            unfinished = program.with_suffix(".partial")
            done = subprocess.run([*COMPILE, *map(str, sorted(SOURCES.glob("*.cpp"))),
                                   "-o", str(unfinished),
                                   *(f"-lns3-{module}" for module in NS3_MODULES)],
                                  capture_output=True, text=True)
            if done.returncode != 0:
                raise JudgeError("air_judge did not build. It needs ns-3 3.37; on Debian 12, "
                                 f"install: {PACKAGES}\n{done.stderr.strip()}")
            unfinished.replace(program)
    return program


def run_until_a_seed_works(program: Path, nodes_file: Path, flags: Sequence[str]) -> str:
    # ns-3 also takes settings from NS_* variables, which the cache's key would not show.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NS_")}
    for seed in SEEDS:
        done = subprocess.run([str(program), f"--nodes={nodes_file}", f"--run={seed}", *flags],
                              capture_output=True, text=True, env=environment)
        if done.returncode == 0:
            return done.stdout
        if done.returncode not in CRASHES:
            break
    raise JudgeError(f"ns-3 failed with status {done.returncode}: {done.stderr.strip()}")


def simulate(nodes: str, flags: Sequence[str]) -> dict[str, float]:
    """What air_judge prints for these flags and this text of a nodes file."""
    program = built_program()
    saved = program.with_name(f"{digest(nodes, *flags)}.json")
    if not saved.exists():
        # The rename is atomic, so another process sees the whole result or none of it.
        with tempfile.TemporaryDirectory(dir=program.parent) as scratch:
            nodes_file, result = Path(scratch, "nodes"), Path(scratch, "result")
            nodes_file.write_text(nodes)
            result.write_text(run_until_a_seed_works(program, nodes_file, flags))
            result.replace(saved)
    figures: dict[str, float] = json.loads(saved.read_text())
    return figures
