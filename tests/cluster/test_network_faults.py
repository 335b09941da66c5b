"""A node whose datagrams cannot leave or arrive names the cause, and says when it has gone."""
import shutil

import pytest

from support.programs import run, sh, wait_for

NFT = ("nft 'add table inet t; add chain inet t c {{ type filter hook {} priority 0; }}; "
       "add rule inet t c udp dport 21950 drop'")
IPV6 = "echo {} >/proc/sys/net/ipv6/conf/mesh0/disable_ipv6"
FAULTS = {
    "IPv6 is disabled on 'mesh0'": ([], IPV6.format(1), IPV6.format(0)),
    "'mesh0' has no IPv4 address": (["--ipv4"], "ip -4 addr flush mesh0",
                                    "ip addr add 10.77.0.1/16 dev mesh0"),
    "the firewall stops this node's datagrams": ([], NFT.format("output"), "nft flush ruleset"),
    "the firewall drops datagrams to this node": ([], NFT.format("input"), "nft flush ruleset"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_the_log_the_status_and_doctor_name_the_cause(medium, fleet, cause):
    flags, fault, cure = FAULTS[cause]
    if "nft" in fault and not shutil.which("nft"):
        pytest.skip("nft is not installed")
    host = medium.add_host("a", (0, 0))
    sh(*host.prefix, "sh", "-c", fault)
    daemon = fleet.start("a", "--dry-run", "--interface=mesh0", "--position=0,0", *flags,
                         prefix=host.prefix)
    wait_for(lambda: cause in daemon.log(), 40, daemon.log)
    assert cause in daemon.status()["network_trouble"]
    assert [other for other in FAULTS if other in daemon.log()] == [cause]
    doctor = run("mlstcctl", "--socket", daemon.socket, "doctor", prefix=host.prefix)
    assert doctor.returncode == 3
    assert ("allow UDP port 21950" if "nft" in fault else cause) in doctor.stdout

    sh(*host.prefix, "sh", "-c", cure)
    wait_for(lambda: daemon.status()["network_trouble"] is None, 20, daemon.log)
