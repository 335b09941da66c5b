"""Runs on_radios.py in the Wi-Fi VM. The VM sees one folder, so what it needs is copied there."""

import shutil
import subprocess

from compat.builds import TODAY
from support.programs import ROOT
from support.vm import VM, require_vm


def test_the_restore_record_and_measured_links_on_simulated_radios(release, tmp_path):
    require_vm()
    shutil.copytree(ROOT / "tests", tmp_path / "tests")
    old = tmp_path / release.bin.parent.name
    shutil.copytree(release.bin, old / "bin")
    (tmp_path / "today").mkdir()
    for program in release.bin.iterdir():
        shutil.copy(TODAY.bin / program.name, tmp_path / "today")

    done = subprocess.run(
        [VM, "-r2", "-t900", "-w", tmp_path, "env",
         f"MLSTC_BIN={tmp_path / 'today'}", f"MLSTC_RELEASE={old}", "/usr/bin/python3", "-B", "-m",
         "pytest", "-q", "-p", "no:xdist", "tests/compat/on_radios.py"], text=True,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0 and "skipped" not in done.stdout, done.stdout
