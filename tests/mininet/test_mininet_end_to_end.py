"""example.py on the real emulator. It runs in the Wi-Fi VM, since Mininet-WiFi's clean-up kills
processes by name. The VM sees /usr, so that is where Mininet-WiFi must be installed."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from support.pip import PYTHON, copy_checkout, pip_install
from support.programs import BIN, ROOT
from support.vm import VM, require_vm

FIND = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('mn_wifi'))"


@pytest.fixture
def work(tmp_path):
    if subprocess.run([PYTHON, "-I", "-c", FIND]).returncode != 0:
        pytest.skip(f"Mininet-WiFi is not installed for {PYTHON}")
    require_vm("wmediumd")
    folder = tmp_path / "work"
    shutil.copytree(ROOT / "deploy/mininet-wifi", folder / "clone")
    pip_install(copy_checkout(tmp_path / "source"), folder / "site")
    for program in ("mlstcd", "mlstc"):
        shutil.copy(BIN / program, folder)
    return folder


@pytest.mark.parametrize("mode, command", [
    ("mesh", ["PYTHONPATH=site", "site/bin/mlstcd-mininet-example"]),
    ("adhoc", [PYTHON, "clone/example.py"])], ids=["mesh-from-pip", "adhoc-from-a-clone"])
def test_the_example_lowers_signals_and_keeps_the_mesh(work, tmp_path, mode, command):
    done = subprocess.run(
        [VM, "-r0", "-m1536", "-t600", "-w", work, "-o", tmp_path,
         "env", f"MLSTC_BIN={work}", *command, f"--mode={mode}",
         "--map=/results/map.svg"], text=True, stdout=subprocess.PIPE)
    print(done.stdout)
    assert done.returncode == 0
    assert done.stdout.count("15 of 15 pairs ping") == 4
    answered, sent = map(int, re.findall(r"then (\d+) of (\d+) pings return", done.stdout)[-1])
    assert answered >= 0.95 * sent, "after the leader's death"
    assert "are not those of `mlstc plan`" not in done.stdout
    first, _, last = re.findall(r"Leader (\w+): (\d) daemon", done.stdout)
    assert (first[1], last[1]) == ("6", "5") and first[0] != last[0]

    links = re.findall(r"^n\d - n\d +(yes|no) +(-\d+) +(-\d+) +(\S+)$", done.stdout, re.MULTILINE)
    assert len(links) < 15, "the network must be multi-hop even at full power"
    assert sum(needed == "yes" for needed, *_ in links) >= 5
    assert any(after == "gone" for *_, after in links)
    for needed, before, expected, after in links:
        assert int(expected) < int(before)
        assert after == expected or (after == "gone" and needed == "no" and int(expected) <= -90)
    assert ElementTree.parse(tmp_path / "map.svg").getroot().tag.endswith("svg")
