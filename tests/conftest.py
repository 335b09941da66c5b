import contextlib
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from support.daemons import Fleet
from support.hwsim import Radio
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


@pytest.fixture(scope="session")
def claimed():
    if socket.gethostname() != "wifi-vm":
        pytest.skip("these tests run only in the Wi-Fi VM; see tests/run --help")
    return []


@pytest.fixture
def radios(claimed, fleet):
    """Gives the first so many radios, with no interfaces."""
    fleet.poll_interval = 1  # The emulated CPU has better things to do.
    used = []

    def take(count):
        claimed.extend([Radio(number) for number in range(len(claimed), count)])
        used[:] = claimed[:count]
        return claimed[:count]

    yield take
    fleet.close()
    for radio in used:
        radio.reset()
