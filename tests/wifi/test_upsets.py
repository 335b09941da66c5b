"""What happens to a radio while the daemon runs."""
import os
import re

from support.hwsim import country
from support.programs import wait_for
from support.sharers import access_point

FLAGS = ["--interface=mesh0", "--insecure", "--max-power=6"]
LINUX = [int(part) for part in re.findall(r"\d+", os.uname().release)[:2]]


def test_the_interface_may_come_late_go_down_vanish_and_change_channel(radios, fleet):
    mine, other = radios(2)
    other.create("ibss")
    other.join("ibss")
    fleet.start("b", *FLAGS, prefix=other.prefix)
    daemon = fleet.start("a", *FLAGS, "--wait-for-interface", prefix=mine.prefix)
    wait_for(lambda: "does not exist" in daemon.log(), 30, daemon.log)

    def works():
        # Plain hwsim loses 50 dB on every link, so measurement alone brings both to 1 dBm.
        wait_for(lambda: mine.power() == 1 and fleet.agreement(), 90, fleet.describe)

    mine.create("ibss")
    mine.join("ibss")
    works()
    mine.sh("ip link set mesh0 down")
    wait_for(lambda: "has not joined" in str(daemon.status()["radio_trouble"]), 10)
    mine.sh("iw dev mesh0 del")
    wait_for(lambda: daemon.status()["members"] == 1, 30)
    mine.create("ibss")
    mine.join("ibss")
    works()
    for radio in (mine, other):
        radio.sh("iw dev mesh0 ibss leave")
        radio.join("ibss", 2437)
    works()
    assert daemon.stop() == 0 and mine.power() == 20


def test_a_reset_is_undone_and_a_new_legal_limit_is_kept(radios, fleet):
    radio, = radios(1)
    radio.create("mesh")
    radio.join("mesh")
    daemon = fleet.start("a", *FLAGS, "--max-power=26", prefix=radio.prefix)
    assert daemon.ready()["max_power_dbm"] == 20
    radio.set_power(2)
    wait_for(lambda: radio.power() == 20, 10, daemon.log)
    with country("US"):
        wait_for(lambda: radio.power() == 26, 40, daemon.log)
    wait_for(lambda: daemon.status()["max_power_dbm"] == 20, 40, daemon.log)


def test_with_min_power_an_access_point_is_spared_where_the_driver_allows(radios, fleet, folder):
    radio, = radios(1)
    radio.create("mesh")
    radio.join("mesh")
    with access_point(radio, folder):
        daemon = fleet.start("a", *FLAGS, "--min-power=5", prefix=radio.prefix)
        wait_for(lambda: radio.power() == 6, 30, daemon.log)
        assert "shared with the access point ap0" in daemon.log()
        # From 6.12 a request for the interface does not move this driver's power.
        scope = "interface" if LINUX < [6, 12] else "wiphy"
        assert f"scope {scope}" in (daemon.folder / "restore").read_text()
        assert daemon.stop() == 0 and radio.power() == 20


def test_a_dry_run_measures_a_real_radio_and_leaves_it_alone(radios, fleet):
    pair = radios(2)
    for name, radio, dbm in zip("ab", pair, (13, 20)):
        radio.create("mesh")
        radio.join("mesh")
        radio.set_power(dbm)
        fleet.start(name, "--interface=mesh0", "--dry-run", prefix=radio.prefix)
    wait_for(lambda: fleet["a"].dry_run_power() == 0, 90, fleet.describe)
    assert [node["hears"] for node in fleet["a"].ask("cluster")["nodes"]] == [{"b": 50}, {"a": 50}]
    assert [radio.power() for radio in pair] == [13, 20]
