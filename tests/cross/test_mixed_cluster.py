"""Programs for other processors, beside the host's: tests/run cross, and tests/run static."""

import json
import os
import re

import pytest

from support.daemons import Daemon, field_of, free_port, leader_of
from support.emulation import CROSS_TARGETS, STATIC_TARGETS, command
from support.programs import ROOT, planned_powers, sh

TARGETS = CROSS_TARGETS + STATIC_TARGETS
PLACES = [(0, 0), (31, 7), (58, -12), (95, 4), (40, 52), (-27, 33), (120, 47), (77, 71),
          (12, 80), (-40, -15), (140, 5), (-62, 58), (104, 92), (22, -48), (83, -55)]

pytestmark = pytest.mark.skipif(not TARGETS, reason="tests/run cross, or tests/run static")


@pytest.mark.parametrize("leader", ["host", *TARGETS])
def test_whichever_leads_all_agree_on_the_host_s_plan(fleet, folder, leader):
    """All read one config, and one key that the leader has made."""
    kinds = ["host", *TARGETS]
    assert len(kinds) <= len(PLACES), "each kind needs a place"
    places = PLACES[:max(8, len(kinds))]
    positions = {f"n{n}": place for n, place in enumerate(places)}
    ports = {name: free_port() for name in positions}
    first = f"n{kinds.index(leader)}"
    sh(*command(leader, "mlstcctl"), "keygen", "--output", folder / "key")
    (folder / "config").write_text(
        f"interface = lo\ndry-run\nkey-file = {folder / 'key'}\nmargin = 9.5\ntime-limit = 120\n"
        + "".join(f"peer = 127.0.0.1:{port}\n" for port in ports.values()))
    for n, (name, (x, y)) in enumerate(positions.items()):
        fleet.daemons[name] = Daemon(name, folder / name, [
            *command(kinds[n % len(kinds)], "mlstcd"), f"--config={folder / 'config'}",
            f"--node-id={name}", f"--state-dir={folder / name}", f"--position={x},{y}",
            f"--priority={int(name == first)}", f"--port={ports[name]}"])

    states = fleet.settle(300)
    assert leader_of(states) == first
    assert field_of(states, "tx_power_dbm") == planned_powers(positions, "--margin=9.5")
    assert len(set(field_of(states, "tx_power_dbm").values())) > 1
    asked = sh(*command(leader, "mlstcctl"), "--socket", fleet["n0"].socket, "status", "--json")
    assert json.loads(asked)["plan_version"] == states[first]["plan_version"]


@pytest.mark.parametrize("target", CROSS_TARGETS)
def test_the_package_is_for_its_architecture_and_complete(target, folder):
    deb = max((ROOT / "build/cross" / target).glob("mlstcd_*.deb"), key=os.path.getmtime)
    assert sh("dpkg-deb", "--field", deb, "Architecture").strip() == target
    depends = sh("dpkg-deb", "--field", deb, "Depends")
    for library in ("libc6", "libstdc++6", "libsodium", "libnl-genl", "libprotobuf-lite"):
        assert library in depends
    sh("dpkg-deb", "--raw-extract", deb, folder / "tree")
    folder /= "tree"
    assert {"conffiles", "postinst", "prerm"} <= set(os.listdir(folder / "DEBIAN"))
    assert re.search(r"ELF.*, stripped", sh("file", folder / "usr/bin/mlstcd"))
    assert r"\-\-interface" in sh("zcat", folder / "usr/share/man/man1/mlstcd.1.gz")
