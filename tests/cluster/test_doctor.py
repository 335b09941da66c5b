import json
import shutil

import pytest

from support.programs import run, sh


@pytest.mark.skipif(not shutil.which("nft"), reason="nft is not installed")
@pytest.mark.parametrize("running", [False, True])
def test_doctor_finds_a_closed_firewall(medium, fleet, folder, running):
    host = medium.add_host("a", (0, 0))
    flags = ["--dry-run", "--interface=mesh0", "--position=0,0"]
    if running:
        fleet.start("a", *flags, prefix=host.prefix).ready()

    def firewall():
        done = run("mlstcctl", "--socket", folder / "a/control.sock", "doctor", "--json",
                   *([] if running else flags), prefix=host.prefix)
        return json.loads(done.stdout)["findings"][-1]

    # An address that is still being checked for duplicates is no fault.
    sh(*host.prefix, "sh", "-c", "echo 2 >/proc/sys/net/ipv6/conf/mesh0/dad_transmits; "
       "ip link set mesh0 down; ip link set mesh0 up")
    assert firewall()["finding"] == "a datagram to this node arrives"
    sh(*host.prefix, "nft", "add table inet t; "
       "add chain inet t in { type filter hook input priority 0; }; "
       "add rule inet t in udp dport 21950 drop")
    closed = firewall()
    assert closed["grade"] == "fault" and "allow UDP port 21950" in closed["finding"]
