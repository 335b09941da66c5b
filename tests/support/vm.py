"""For tests that start the Wi-Fi VM themselves."""

import shutil
import subprocess

import pytest

from support.programs import ROOT

VM = ROOT / "tests/wifi/run-in-wifi-vm"
GUEST_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin"


def require_vm(*tools):
    """Skips the test, with the reason, unless the VM can run and has these programs."""
    if obstacle := subprocess.run([VM, "-n"], text=True, capture_output=True).stdout:
        pytest.skip(obstacle.strip())
    for tool in ("qemu-system-x86_64", "iw", "cpio", *tools):
        if not shutil.which(tool, path=GUEST_PATH):
            pytest.skip(f"{tool} is not installed, which this test needs in the Wi-Fi VM")
