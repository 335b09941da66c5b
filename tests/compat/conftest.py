import subprocess
from pathlib import Path

import pytest

from compat.builds import RELEASES, release_in
from compat.layouts import write_layouts


@pytest.fixture(scope="session", params=RELEASES)
def release(request):
    done = subprocess.run([Path(__file__).with_name("build-release"), request.param], text=True,
                          capture_output=True)
    assert done.returncode == 0, done.stderr
    if not done.stdout:
        pytest.skip(done.stderr.strip().removeprefix("skipped: "))
    return release_in(Path(done.stdout.rstrip("\n")))


@pytest.fixture(scope="session")
def layouts(tmp_path_factory):
    return write_layouts(tmp_path_factory.mktemp("layouts"))
