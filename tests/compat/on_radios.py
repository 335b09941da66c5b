"""What needs a real nl80211 radio. test_in_vm.py runs this file inside the Wi-Fi VM."""

import os
import signal
from pathlib import Path

import pytest

from compat.answers import ctl_answer
from compat.builds import TODAY, release_in
from compat.clusters import ALGORITHM
from compat.differences import assert_none, changed_fields
from compat.plans import assert_read_alike
from support.hwsim import joined
from support.programs import wait_for

FLAGS = ["--interface=mesh0", "--insecure", ALGORITHM]


@pytest.fixture
def release():
    return release_in(Path(os.environ["MLSTC_RELEASE"]))


@pytest.mark.parametrize("before, restorer", [(13, "--restore"), (13, "daemon"),
                                              ("auto", "--restore")])
def test_the_release_s_restore_record_puts_the_power_back(release, radios, fleet, before, restorer):
    radio, = joined(radios, 1)
    if before != "auto":
        radio.set_power(before)
    original, flags = radio.power(), [*FLAGS, "--max-power=6"]
    old = fleet.start("a", *flags, prefix=radio.prefix, program=release.bin / "mlstcd")
    wait_for(lambda: radio.power() == 6, 60, old.log)
    old.stop(signal.SIGKILL)
    assert radio.power() == 6 != original

    if restorer == "--restore":
        TODAY.output("mlstcd", "--restore", "--state-dir", old.folder, prefix=radio.prefix)
    else:
        new = fleet.start("a", *flags, prefix=radio.prefix)
        new.ready()
        assert new.stop() == 0
    assert radio.power() == original


def test_measured_links_pass_between_the_kinds_and_into_a_survey(release, radios, fleet, folder):
    builds = {"old": release, "new": TODAY}
    for x, (name, build), radio in zip((0, 20), builds.items(), joined(radios, 2)):
        fleet.start(name, *FLAGS, f"--position={x},0", prefix=radio.prefix,
                    program=build.bin / "mlstcd")

    def measured_both_ways(name):
        return all(any(node["hears"].values()) for node in fleet[name].ask("cluster")["nodes"])

    wait_for(lambda: fleet.agreement() and all(map(measured_both_ways, builds)), 120,
             fleet.describe, fleet.poll_interval)

    def fields_changed():
        """The two nodes reach each state at moments of their own, so a difference must last."""
        return [problem for command in ("status", "peers", "plan", "why")
                for problem in changed_fields(f"mlstcctl {command}", *(
                    [ctl_answer(build, fleet[name], command)] for name, build in builds.items()),
                    builds)]

    wait_for(lambda: fleet["old"].status()["driver_power_dbm"] is not None, 30, fleet.describe)
    wait_for(lambda: not fields_changed(), 30, lambda: assert_none(fields_changed(), release))

    saved = release.json("mlstcctl", "--socket", fleet["old"].socket, "survey", "--output",
                         folder / "site")
    assert saved["measurements"] == 2
    assert_read_alike(release, builds, saved["layout"], "--links", saved["links"])
