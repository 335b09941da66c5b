"""The daemon finds out what routes the mesh, from the real kernel and a real babeld."""

import subprocess

import pytest

from support.programs import sh, wait_for


def start(fleet, radio, mode, *flags):
    radio.create(mode)
    radio.join(mode)
    return fleet.start("a", "--interface=mesh0", "--insecure", *flags, prefix=radio.prefix)


def assert_finds(daemon, routing, reason):
    def found():
        status = daemon.status()
        return (status.get("routing"), status.get("routing_reason")) == (routing, reason)
    wait_for(found, 40, daemon.log)
    assert f"by {routing}: {reason}" in daemon.log()


def test_802_11s_that_forwards_goes_by_airtime(radios, fleet):
    assert_finds(start(fleet, radios(1)[0], "mesh"), "airtime", "found 802.11s")


@pytest.mark.parametrize("version, routing", [("IV", "hops"), ("V", "airtime")])
def test_batman_adv_goes_by_its_algorithm(radios, fleet, version, routing):
    radio, = radios(1)
    sh("modprobe", "batman-adv")
    if f"BATMAN_{version}\n" not in sh("batctl", "routing_algo"):
        pytest.skip(f"this kernel has no batman-adv {version}")
    daemon = start(fleet, radio, "mesh-one-hop")
    assert_finds(daemon, "airtime", "no routing protocol was found")
    try:
        radio.sh(f"batctl meshif bat0 interface create routing_algo BATMAN_{version}; "
                 "batctl meshif bat0 interface add mesh0; ip link set bat0 up")
        assert_finds(daemon, routing, f"found batman-adv {version}")
    finally:
        radio.sh("ip link del bat0")


def test_babel_goes_by_hops_unless_the_operator_says_otherwise(radios, fleet, folder):
    radio, = radios(1)
    (folder / "conf").write_text("")
    daemon = start(fleet, radio, "ibss", "--config", folder / "conf")
    router = subprocess.Popen([*radio.prefix, "babeld", "-c/dev/null", "-I", "", "-S", "", "mesh0"])
    try:
        assert_finds(daemon, "hops", "found Babel")
    finally:
        router.terminate()
        router.wait()
    (folder / "conf").write_text("routing = airtime\n")
    daemon.ask("reload")
    assert_finds(daemon, "airtime", "set by --routing")
