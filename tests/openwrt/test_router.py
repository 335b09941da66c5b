"""The static x86-64 packages on OpenWrt's own programs, with hwsim radios: tests/run openwrt."""

import contextlib
import json
import os
import re
import shutil
import signal

import pytest

from support.hwsim import joined
from support.manual import first_steps
from support.programs import ROOT, wait_for
from support.routers import STATIC, OpenWrt

ORIGINAL, HELD = 13, 6
ENABLE = f"uci set mlstcd.main.enabled=1; uci set mlstcd.main.max_power={HELD}; uci commit mlstcd"


@pytest.fixture
def mesh(radios):
    pair = joined(radios, 2)
    pair[0].set_power(ORIGINAL)
    return pair


@pytest.fixture
def router(mesh, folder):
    with contextlib.closing(OpenWrt(folder / "root", mesh[0].prefix)) as router:
        router.expect_power = lambda dbm: wait_for(lambda: mesh[0].power() == dbm, 40, router.log)
        yield router


def switch_on(router):
    router.sh(f"mlstcctl keygen --output /etc/mlstcd/key; {ENABLE}; service mlstcd reload")
    router.expect_power(HELD)


def traces(router):
    """Every file outside opkg's own folders that has our name in its path."""
    return set(router.sh("find /etc /lib /usr /tmp/etc /tmp/run ! -type d -path '*mlstc*'").split())


def test_the_manual_s_first_five_minutes(router, mesh, fleet):
    steps = first_steps("openwrt.md")
    router.sh("mv /tmp/mlstcd.ipk /tmp/mlstcd_1.ipk")
    router.sh(steps["Install"] + "\n" + steps["Make a key"])
    fleet.start("other", "--interface=mesh0", "--key-file", router.root / "etc/mlstcd/key",
                prefix=mesh[1].prefix)
    router.sh(steps["Do a dry run"])
    router.sh("mlstcctl wait --members 2")
    assert re.search(r"Fit to run.*other", router.sh(steps["Check"]), re.DOTALL)
    assert mesh[0].power() == ORIGINAL
    router.sh(steps["Switch on"])
    wait_for(lambda: mesh[0].power() < ORIGINAL, 120, router.log)
    router.sh(steps["Undo it all"] + "\ntrue")
    assert mesh[0].power() == ORIGINAL and traces(router) == set()


def test_the_ipk_from_installing_to_removing(router, mesh):
    router.sh("opkg install /tmp/mlstcd.ipk; service mlstcd enabled")
    assert router.pids() == {} and mesh[0].power() == ORIGINAL
    switch_on(router)
    assert json.loads(router.sh("mlstcctl doctor --json"))["fit"]
    assert "mesh0" in router.sh("logread -e mlstcd")

    pids = router.pids()
    router.sh("uci set mlstcd.main.max_power=9; uci commit; service mlstcd reload")
    router.expect_power(9)
    # As LuCI applies a change. The first call only notes how things stand.
    router.sh(f"reload_config; {ENABLE}; reload_config")
    router.expect_power(HELD)
    assert router.pids() == pids

    os.kill(pids["main"], signal.SIGKILL)
    wait_for(lambda: router.pids()["main"] not in (None, pids["main"]), 30, router.log)
    router.expect(found_power_dbm=ORIGINAL, tx_power_dbm=HELD)
    router.must("stop")
    assert mesh[0].power() == ORIGINAL

    # procd kills a daemon that does not end, and the script then restores the power itself.
    router.must("start")
    router.expect_power(HELD)
    os.kill(router.pids()["main"], signal.SIGSTOP)
    router.must("stop")
    assert mesh[0].power() == ORIGINAL

    router.must("start")
    router.expect_power(HELD)
    router.sh("opkg remove mlstcd")
    assert mesh[0].power() == ORIGINAL and router.pids() == {}
    assert traces(router) == {"/etc/config/mlstcd", "/etc/mlstcd/key"}


def test_an_upgrade_by_opkg_keeps_the_config_the_key_and_a_pause(router):
    router.sh("opkg install /tmp/mlstcd.ipk")
    switch_on(router)
    kept = "mlstcctl pause >/dev/null; cat /etc/config/mlstcd /etc/mlstcd/key"
    before, pids = router.sh(kept), router.pids()
    router.sh("sed -i 's/^Version: .*/Version: 0.1/' /usr/lib/opkg/status; "
              "opkg install /tmp/mlstcd.ipk; service mlstcd enabled")
    router.expect(paused=True)
    assert router.pids() != pids and router.sh(kept) == before


def test_the_tarball_installs_upgrades_and_is_undone(router, mesh):
    shutil.copy(max(STATIC.glob("mlstcd-*.tar.gz")), router.root / "tmp/mlstcd.tar.gz")
    install = "cd /tmp; tar -xzf mlstcd.tar.gz; cd mlstcd-*/; echo {} >>bin/mlstcd; ./install.sh"
    router.sh(install.format("older") + "; service mlstcd enabled")
    switch_on(router)
    config, pids = router.uci.read_text(), router.pids()
    router.sh(install.format("newer"))
    wait_for(lambda: router.pids()["main"] not in (None, pids["main"]), 30, router.log)
    router.expect(found_power_dbm=ORIGINAL, tx_power_dbm=HELD)
    assert router.uci.read_text() == config

    router.sh("mlstcd-uninstall")
    assert mesh[0].power() == ORIGINAL and router.pids() == {}
    assert traces(router) == {"/etc/config/mlstcd", "/etc/mlstcd/key"}


def test_a_run_by_hand_keeps_its_state_off_flash(router):
    router.sh("opkg install /tmp/mlstcd.ipk; mlstcd --dry-run --interface mesh0 & "
              "mlstcctl wait --timeout 30; kill -KILL $!")
    assert not (router.root / "run/mlstcd").exists()
    switch_on(router)
    assert json.loads(router.sh("mlstcctl status --json"))["tx_power_dbm"] == HELD


def test_doctor_s_rule_opens_firewall4_on_a_device_in_no_zone(router, mesh, fleet):
    if router.run("command -v fw4").returncode != 0:
        pytest.skip("this OpenWrt has no firewall4")
    router.sh("opkg install /tmp/mlstcd.ipk; service firewall start")
    switch_on(router)
    fleet.start("other", "--interface=mesh0", "--key-file", router.root / "etc/mlstcd/key",
                prefix=mesh[1].prefix)
    wait_for(lambda: "firewall drops" in (router.status()["network_trouble"] or ""), 60, router.log)
    finding = json.loads(router.run("mlstcctl doctor --json").stdout)["findings"][-1]
    assert finding["grade"] == "fault" and router.status()["members"] == 1

    rule = finding["finding"].partition("by running: ")[2]
    assert rule in re.sub(r"\\\n +", "", (ROOT / "docs/openwrt.md").read_text())
    router.sh(rule)
    router.sh("mlstcctl wait --members 2 --timeout 90")
