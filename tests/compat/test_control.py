"""mlstcctl, the control socket and the metrics. Each side runs the same clusters of its own."""

import contextlib
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from compat import clusters
from compat.answers import ctl_answer, metric_statements, socket_commands
from compat.builds import TODAY
from compat.differences import assert_none, changed_fields, lost
from compat.plans import assert_read_alike
from support.daemons import Fleet
from support.help import commands
from support.programs import FULL_POWER, wait_for

CLUSTERS = {
    "metres": {"m1": ["--position=0,0,2", "--gateway", "--priority=1"],
               "m2": ["--position=20,0", "--max-power=18"], "m3": ["--position=60,5"]},
    "degrees": {"d1": ["--location=48.15,11.58,520", "--priority=1"],
                "d2": ["--location=48.1503,11.58,522"]},
    "unplaced": {"u1": []},
    "paused": {"p1": ["--position=0,0", "--priority=1"], "p2": ["--position=30,0"]},
    "spare": {"spare": ["--position=0,0"]}}
IDS = [name for cluster in CLUSTERS.values() for name in cluster]
# These change the cluster, so they go to the spare daemon, and the others keep their states.
ORDERS = {"pause", "resume", "replan", "reload"}


@pytest.fixture(scope="module")
def fleets(release):
    with contextlib.ExitStack() as stack:
        fleets = {}
        for build in (release, TODAY):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mlstc-")))
            fleet = fleets[build] = stack.enter_context(contextlib.closing(Fleet(folder)))
            for cluster in CLUSTERS.values():
                clusters.start(fleet, dict.fromkeys(cluster, build), {
                    name: [*flags, "--metrics-file", folder / f"{name}.prom"]
                    for name, flags in cluster.items()})
        for fleet in fleets.values():
            for cluster in CLUSTERS.values():
                fleet.settle(90, list(cluster))
            fleet["p1"].ask("pause")
        for fleet in fleets.values():
            clusters.settle_on(fleet, "planned_power_dbm",
                               dict.fromkeys(CLUSTERS["paused"], FULL_POWER))
        yield fleets


def asked(fleet, command):
    return [fleet[name] for name in IDS if (name == "spare") == (command in ORDERS)]


def test_the_socket_answers_every_command_with_every_field(release, fleets):
    names = socket_commands(release, fleets[release]["spare"], commands(release.bin / "mlstcctl"))
    problems = []
    for command in [*names, "no-such-command"]:
        old, new = ([daemon.ask(command) for daemon in asked(fleets[build], command)]
                    for build in (release, TODAY))
        if "error" in new[0] and "error" not in old[0]:
            problems.append(f"the socket's command {command} is refused: {new[0]['error']}")
        else:
            problems += changed_fields(f"the socket's command {command}", old, new, IDS)
    assert_none(problems, release)


@pytest.mark.parametrize("ctl, daemon", [("new", "new"), ("old", "new"), ("new", "old")])
def test_mlstcctl_gives_every_field_whichever_daemon_it_asks(release, fleets, ctl, daemon, folder):
    builds = {"old": release, "new": TODAY}
    # keygen asks no daemon, and prints a key in place of JSON.
    names = [name for name in commands(release.bin / "mlstcctl") if name != "keygen"]
    assert "status" in names
    problems = []
    for command in names:
        old, new = ([ctl_answer(asker, one, command) for one in asked(fleets[answerer], command)]
                    for asker, answerer in ((release, release), (builds[ctl], builds[daemon])))
        problems += changed_fields(f"mlstcctl {command}", old, new, IDS)
    assert_none(problems, release)
    for command in set(names) - {"watch"}:
        socket = asked(fleets[builds[daemon]], command)[0].socket
        assert builds[ctl].output("mlstcctl", "--socket", socket, command, cwd=folder), command


def test_why_still_takes_a_node(fleets):
    why = TODAY.json("mlstcctl", "--socket", fleets[TODAY]["m1"].socket, "why", "m3")
    assert why["node_id"] == "m3"


@pytest.mark.parametrize("kind", ["metres", "degrees"])
def test_a_survey_of_the_release_opens_and_today_s_has_its_columns(release, fleets, kind, folder):
    first = next(iter(CLUSTERS[kind]))
    for name, build in (("old", release), ("new", TODAY)):
        build.output("mlstcctl", "--socket", fleets[build][first].socket, "survey", "--output",
                     folder / name)
    assert_read_alike(release, CLUSTERS[kind], folder / "old.csv")
    if kind == "metres":
        assert_read_alike(release, CLUSTERS[kind], folder / "old.csv", "--traffic=gateways")
    for suffix in ("csv", "links.csv"):
        old, new = ({f"the column {column} of a survey's .{suffix}" for column in
                     (folder / f"{name}.{suffix}").read_text().partition("\n")[0].split(",")}
                    for name in ("old", "new"))
        assert_none(lost(old, new), release)


@pytest.mark.parametrize("kind", ["metres", "degrees", "paused"])
def test_a_live_plan_saved_by_the_release_is_drawn(release, fleets, kind):
    daemon = fleets[release][next(iter(CLUSTERS[kind]))]
    saved = release.output("mlstcctl", "--socket", daemon.socket, "plan", "--json")
    words = " ".join(ElementTree.fromstring(
        TODAY.output("mlstc", "map", "-", stdin=saved)).itertext())
    for node in daemon.ask("cluster")["nodes"]:
        assert node["id"] in words and f"{node['power_dbm']} dBm" in words


def test_every_metric_keeps_its_type_and_labels(release, fleets):
    old, new = (metric_statements(fleets[build]["m1"].ask("metrics")["text"])
                for build in (release, TODAY))
    assert {"the gauge mlstcd_planned_power_dbm", 'the label node="m1" of mlstcd_info'} <= old
    assert_none(lost(old, new), release)

    def lost_from_file():
        return lost(old, metric_statements((fleets[TODAY].folder / "m1.prom").read_text()))

    # The file is rewritten only now and then, and may still be from before the first plan.
    wait_for(lambda: not lost_from_file(), 60, lambda: f"--metrics-file: {lost_from_file()}")
