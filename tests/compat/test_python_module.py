"""mlstcd_mininet, by its signatures and by the release's own tests of it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from compat.builds import TODAY
from compat.differences import assert_none
from compat.python_api import api_changes, load, promised_names

PACKAGE = "deploy/mininet-wifi/mlstcd_mininet"
# These need the emulator, or pin what may change: the example, the default algorithm's powers, the
# timing of probes, and the exact list of flags that the daemons get.
LEFT_OUT = ["test_mininet_end_to_end", "test_mininet_example", "follows_the_plan", "crashed_leader",
            "stopped_daemon", "planner_takes_the_options", "link_options"]


def test_every_function_class_method_and_attribute_is_still_there(release):
    old, new = (load(build.source / PACKAGE) for build in (release, TODAY))
    assert {"Cluster", "find_program", "radio"} <= promised_names(old)
    assert {"__init__", "wait_for_plan", "radio_options"} <= promised_names(old.Cluster)
    assert_none(api_changes(old, new, "mlstcd_mininet"), release)


def test_the_release_s_own_tests_pass_on_today_s_module(release, tmp_path):
    tests = shutil.copytree(release.source / "tests", tmp_path / "tests")
    shutil.copy(Path(__file__).with_name("any_wording.py"), tests)
    for name in "deploy", "pyproject.toml", "setup.cfg", ".gitignore":
        (tmp_path / name).symlink_to(TODAY.source / name)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "any_wording", "mininet", "-k",
         " and ".join(f"not {name}" for name in LEFT_OUT)], cwd=tests, text=True, timeout=600,
        env={**os.environ, "MLSTC_BIN": str(TODAY.bin)}, capture_output=True)
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout + done.stderr
