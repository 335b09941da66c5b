"""Programs that deploy/cross has built, under qemu-user, beside the host's: tests/run cross."""

import json
import os
import re

import pytest

from support.daemons import Daemon, field_of, free_port, leader_of
from support.programs import BIN, ROOT, output, planned_powers, sh

TARGETS = os.environ.get("CROSS_TARGETS", "").split()
CPUS = {"arm64": "aarch64", "armhf": "arm", "s390x": "s390x"}
PLACES = [(0, 0), (31, 7), (58, -12), (95, 4), (40, 52), (-27, 33), (120, 47), (77, 71)]

pytestmark = pytest.mark.skipif(not TARGETS, reason="tests/run cross")


def command(target, program):
    if target == "host":
        return [BIN / program]
    build = ROOT / "build/cross" / target
    return [f"qemu-{CPUS[target]}", "-L", build / "sysroot", build / "bin" / program]


@pytest.mark.parametrize("leader", ["host", *TARGETS])
def test_whichever_leads_all_agree_on_the_host_s_plan(fleet, folder, leader):
    kinds = ["host", *TARGETS]
    positions = {f"{kinds[n % len(kinds)]}-{n}": place for n, place in enumerate(PLACES)}
    ports = {name: free_port() for name in positions}
    first = f"{leader}-{kinds.index(leader)}"
    output("mlstcctl", "keygen", "--output", folder / "key")
    for name, (x, y) in positions.items():
        fleet.daemons[name] = Daemon(name, folder / name, [
            *command(name.split("-")[0], "mlstcd"), "--dry-run", "--interface=lo",
            f"--node-id={name}", f"--state-dir={folder / name}", f"--key-file={folder / 'key'}",
            f"--position={x},{y}", f"--priority={int(name == first)}", f"--port={ports[name]}",
            *(f"--peer=127.0.0.1:{port}" for port in ports.values())])

    states = fleet.settle(120)
    assert leader_of(states) == first
    assert field_of(states, "tx_power_dbm") == planned_powers(positions)
    assert len(set(field_of(states, "tx_power_dbm").values())) > 1
    asked = sh(*command(leader, "mlstcctl"), "--socket", fleet["host-0"].socket, "status", "--json")
    assert json.loads(asked)["plan_version"] == states[first]["plan_version"]


@pytest.mark.parametrize("target", TARGETS)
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
