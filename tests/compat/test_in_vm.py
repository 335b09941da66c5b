"""Runs on_radios.py in the Wi-Fi VM. The VM sees one folder, so what it needs is copied there."""

import platform
import shutil
import subprocess
from pathlib import Path

import pytest

from compat.builds import TODAY
from support.programs import ROOT


def test_the_restore_record_and_measured_links_on_simulated_radios(release, tmp_path):
    if platform.machine() != "x86_64":
        pytest.skip("the Wi-Fi VM needs an x86-64 host")
    for tool in ("qemu-system-x86_64", "iw", "cpio"):
        if not shutil.which(tool, path="/usr/sbin:/usr/bin"):
            pytest.skip(f"the Wi-Fi VM needs {tool}, which tests/run compat installs")

    tests = shutil.copytree(ROOT / "tests", tmp_path / "tests")
    # There it has the fixtures that claim the radios.
    shutil.copy(Path(__file__).with_name("on_radios.py"), tests / "wifi")
    old = tmp_path / release.bin.parent.name
    shutil.copytree(release.bin, old / "bin")
    (tmp_path / "today").mkdir()
    for program in release.bin.iterdir():
        shutil.copy(TODAY.bin / program.name, tmp_path / "today")

    done = subprocess.run(
        [ROOT / "tests/wifi/run-in-wifi-vm", "-r2", "-t900", "-w", tmp_path, "env",
         f"MLSTC_BIN={tmp_path / 'today'}", f"MLSTC_RELEASE={old}", "/usr/bin/python3", "-B", "-m",
         "pytest", "-q", "-p", "no:xdist", "tests/wifi/on_radios.py"], text=True,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0 and "skipped" not in done.stdout, done.stdout
