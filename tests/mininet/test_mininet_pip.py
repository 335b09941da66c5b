import os
import subprocess

import pytest

from support.pip import PYTHON, copy_checkout, pip_install
from support.programs import assert_refused, output


@pytest.mark.parametrize("source", ["{}", "git+file://{}"])
def test_pip_installs_the_module_and_its_example(tmp_path, source):
    site = pip_install(source.format(copy_checkout(tmp_path / "clone")), tmp_path / "site")
    version = output("mlstcd", "--version").split()[1]
    assert {path.name for path in site.iterdir()} == {
        "bin", "mlstcd_mininet", f"mlstcd_mininet-{version}.dist-info"}

    # -S hides installed packages, so that Mininet-WiFi never starts on this host.
    done = subprocess.run([PYTHON, "-S", "-m", "mlstcd_mininet.example", "--map=plan.svg"],
                          cwd=tmp_path, env={**os.environ, "PYTHONPATH": site}, text=True,
                          capture_output=True)
    assert done.stderr.startswith("mlstcd-mininet-example: Mininet-WiFi is not installed")
    assert (tmp_path / "plan.svg").exists()
    assert_refused(subprocess.run([site / "bin/mlstcd-mininet-example", "--mode=star"], text=True,
                                  env={**os.environ, "PYTHONPATH": site}, capture_output=True),
                   "mlstcd-mininet-example: ", "star")
