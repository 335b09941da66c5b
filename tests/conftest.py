import contextlib
import shutil
import tempfile
from pathlib import Path

import pytest

from support.daemons import Fleet
from support.programs import field_data


@pytest.fixture
def folder():
    """A temporary folder whose path is short enough for a Unix socket."""
    path = Path(tempfile.mkdtemp(prefix="mlstc-"))
    yield path
    shutil.rmtree(path)


@pytest.fixture
def fleet(folder):
    with contextlib.closing(Fleet(folder)) as daemons:
        yield daemons


@pytest.fixture
def field():
    if field_data() is None:
        pytest.skip("MLSTC_FIELD_DATA does not name the folder of public data")
    return field_data()
