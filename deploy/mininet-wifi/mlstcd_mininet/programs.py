"""Finds the built programs."""

import os
import shutil
from pathlib import Path

from .error import ClusterError

RELEASE_BUILD = Path(__file__, "../../../../build/release/bin").resolve()


def find_program(name: str) -> str:
    """Looks in $MLSTC_BIN if that is set, or else in this clone's release build and on PATH."""
    named = os.environ.get("MLSTC_BIN")
    if named:
        found = shutil.which(Path(named, name).absolute())
        where = f"in {named!r}, which MLSTC_BIN names"
    else:
        found = shutil.which(RELEASE_BUILD / name) or shutil.which(name)
        where = "in build/release/bin or on PATH; build it, or name its folder in MLSTC_BIN"
    if not found:
        raise ClusterError(f"there is no {name} {where}")
    return str(found)
