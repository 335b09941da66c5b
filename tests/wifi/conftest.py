import socket

import pytest

from support.hwsim import Radio


@pytest.fixture(scope="session")
def claimed():
    if socket.gethostname() != "wifi-vm":
        pytest.skip("these tests run only in the Wi-Fi VM: tests/run wifi")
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
