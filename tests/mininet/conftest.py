import sys

import pytest

from support.programs import BIN, ROOT

sys.path.insert(0, str(ROOT / "deploy/mininet-wifi"))


@pytest.fixture(autouse=True)
def programs(monkeypatch):
    monkeypatch.setenv("MLSTC_BIN", str(BIN))
