"""One cluster of a release's daemons and today's, with keys that the release made."""

import signal

import pytest

from compat import clusters
from compat.builds import TODAY
from support.programs import FULL_POWER, planned_powers, wait_for

# The two leaders come first. The kinds alternate, so each is left with a follower of the other.
# A lost link is kept for minutes, so "first" is placed where its link sets no other node's power.
PLACES = {"first": (0, 0), "second": (31, 7), "c": (58, -12), "d": (95, 4), "e": (40, 52)}
PRIORITIES = {"first": 2, "second": 1}


def assert_led_by(fleet, leader, release, names):
    powers = planned_powers({name: PLACES[name] for name in names}, clusters.ALGORITHM,
                            program=release.bin / "mlstc")
    assert len(set(powers.values())) > 1
    clusters.settle_on(fleet, "leader", dict.fromkeys(names, leader))
    clusters.settle_on(fleet, "planned_power_dbm", powers)
    return powers


def assert_at(fleet, powers):
    clusters.settle_on(fleet, "tx_power_dbm", powers)
    wait_for(lambda: {name: fleet[name].dry_run_power() for name in powers} == powers, 30,
             lambda: f"the tx_power_dbm files do not hold {powers}\n{fleet.describe()}")


@pytest.mark.parametrize("first", ["old", "new"])
def test_each_kind_leads_the_other_and_takes_over_from_it(release, first, fleet, folder):
    kinds = (release, TODAY) if first == "old" else (TODAY, release)
    release.output("mlstcctl", "keygen", "--output", folder / "key")
    clusters.start(fleet, {name: kinds[number % 2] for number, name in enumerate(PLACES)}, {
        name: [f"--position={x},{y}", f"--priority={PRIORITIES.get(name, 0)}", "--key-file",
               folder / "key"] for name, (x, y) in PLACES.items()})
    powers = assert_led_by(fleet, "first", release, PLACES)
    assert_at(fleet, powers)

    # The pause comes from a follower of the other kind, and is ended by one of the leader's kind.
    fleet["d"].ask("pause")
    clusters.settle_on(fleet, "paused", dict.fromkeys(PLACES, True))
    assert_at(fleet, dict.fromkeys(PLACES, FULL_POWER))
    fleet["c"].ask("resume")
    clusters.settle_on(fleet, "paused", dict.fromkeys(PLACES, False))
    assert_at(fleet, powers)

    fleet["first"].stop(signal.SIGKILL)
    assert_at(fleet, assert_led_by(fleet, "second", release, fleet.living()))


def test_a_release_follows_a_leader_that_plans_by_airtime(release, fleet):
    options = ["--algorithm=romst-air", "--min-capacity=0.9"]
    flags = {name: [f"--position={x},{y}"] for name, (x, y) in PLACES.items()}
    flags["first"] += ["--priority=1", *options]
    builds = {name: TODAY if name == "first" else release for name in PLACES}
    fleet.start_on_loopback(flags, lambda name: builds[name].bin / "mlstcd")
    powers = planned_powers(PLACES, *options)
    assert powers != planned_powers(PLACES, program=release.bin / "mlstc")
    assert_at(fleet, powers)
    assert fleet["first"].status()["air"]["capacity_share"] >= 0.9


def test_a_file_of_several_keys_opens_whole(release, fleet, folder):
    """Each daemon seals with its first key, which is the other daemon's second."""
    keys = [release.output("mlstcctl", "keygen") for _ in range(2)]
    (folder / "old.key").write_text("".join(keys))
    (folder / "new.key").write_text("# A change of key\n" + "".join(reversed(keys)))
    builds = {"old": release, "new": TODAY}
    clusters.start(fleet, builds, {name: ["--key-file", folder / f"{name}.key"] for name in builds})
    clusters.settle_on(fleet, "members", dict.fromkeys(builds, 2))
