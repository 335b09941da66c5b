import contextlib
import os

import pytest

from support.tap_medium import TapMedium


@pytest.fixture
def medium(fleet):
    if os.geteuid() != 0:
        pytest.skip("network namespaces need root")
    with contextlib.closing(TapMedium(fleet)) as air:
        yield air
