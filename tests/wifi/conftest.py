import socket

import pytest

from support.hwsim import Radio


@pytest.fixture(scope="session")
def all_radios():
    if socket.gethostname() != "wifi-vm":
        pytest.skip("these tests run only in the Wi-Fi VM: tests/run wifi")
    return [Radio(number) for number in range(3)]


@pytest.fixture
def radios(all_radios, fleet):
    yield all_radios
    fleet.close()
    for radio in all_radios:
        radio.reset()
