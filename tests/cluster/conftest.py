import contextlib
import os

import pytest

from support.shared_channel import SharedChannel
from support.tap_medium import TapMedium


@pytest.fixture
def root():
    if os.geteuid() != 0:
        pytest.skip("network namespaces need root")


@pytest.fixture
def medium(root, fleet):
    with contextlib.closing(TapMedium(fleet)) as air:
        yield air


@pytest.fixture
def channel(root, fleet, request):
    """Its links are one-hop, unless it is given the parameter "flooded"."""
    flooded = getattr(request, "param", None) == "flooded"
    with contextlib.closing(SharedChannel(fleet, flooded)) as air:
        yield air
