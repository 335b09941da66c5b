"""Scenarios that were written for a release. The simulator's figures may change, so these tests
look only at whether a line is accepted, and at how a run must end."""

import re

import pytest

from compat.builds import TODAY
from compat.differences import assert_none
from compat.layouts import SMALL

# For the words in capitals in docs/simulator.md.
PLACEHOLDERS = {"TIME": ["250ms", "2s", "0.1m", "0.001h"], "DB": ["3"], "PERCENT": ["5%"],
                "NODE": ["n1", '"n2"', "leader", "all"], "FROM": ["n1"], "TO": ["n2"],
                "NAME": ["romst"], "X,Y": ["5,5"], "X1,Y1": ["10,-50"], "X2,Y2": ["10,50"],
                "SPEED": ["1.5"], "MBPS": ["6"], "FRAMES": ["16"], "DBM": ["12"]}


def documented_forms(release, heading):
    """The first column of a table, where "`link one-hop` or `flooded`" stands for two forms."""
    page = (release.source / "docs/simulator.md").read_text()
    table = page.partition(f"\n| {heading} |")[2].partition("\n\n")[0]
    forms = []
    for cell in re.findall(r"^\| (`.*?) \|", table, re.M):
        for words in map(str.split, re.findall(r"`(.*?)`", cell)):
            forms.append(words if len(words) > 1 else forms[-1][:-1] + words)
    return forms


def lines_of(form):
    lines = [""]
    for word in form:
        assert not word.isupper() or word in PLACEHOLDERS, f"add {word} to PLACEHOLDERS"
        lines = [f"{line} {value}".strip() for line in lines
                 for value in PLACEHOLDERS.get(word, [word])]
    return lines


def test_every_documented_setting_and_step_is_accepted(release, layouts, folder):
    settings, steps = documented_forms(release, "Setting"), documented_forms(release, "Step")
    assert ["link", "flooded"] in settings and ["driver", "NODE", "ignores"] in steps
    problems = []
    for form in [*settings, *steps, *(["at", "1s", *step] for step in steps)]:
        accepted = 0
        for line in lines_of(form):
            (folder / "scenario").write_text(f"{line}  # A comment\n")
            command = ["mlstc", "simulate", layouts["small"].path, "--duration=3s", "--scenario",
                       folder / "scenario"]
            if release.run(*command).returncode == 0:
                accepted += 1
                if (done := TODAY.run(*command)).returncode != 0:
                    problems.append(f"the scenario line '{line}': {done.stderr.strip()}")
        assert accepted, f"{release.name} itself takes no line of the form {' '.join(form)}"
    assert_none(problems, release)


def test_the_shipped_scenarios_run_to_their_end(release):
    scenarios = list(release.source.glob("examples/*.scenario"))
    assert scenarios
    for scenario in scenarios:
        layout = re.search(r"[\w-]+\.csv", scenario.read_text())
        assert layout, f"{scenario.name} does not name its layout"
        old, new = (build.json("mlstc", "simulate", scenario.with_name(layout[0]), "--scenario",
                               scenario, "--algorithm=romst") for build in (release, TODAY))
        assert new["duration_s"] == old["duration_s"]
        assert ([node["id"] for node in new["nodes"] if node["state"] != "off"]
                == [node["id"] for node in old["nodes"] if node["state"] != "off"])


def ending(node):
    if node["state"] == "off":
        return "off"
    return "alone" if node["members"] == 1 else "full" if node["power_dbm"] == 20 else "lowered"


# How the node n5 ends.
@pytest.mark.parametrize("lines, expected", [
    ("link flooded; peering on; drift 1%; duplicate 10%; reorder 10%", "lowered"),
    ("at 2m crash n5", "off"),
    ("at 2m stop all", "off"),
    ("at 2m crash n5; at 3m start n5", "lowered"),
    ("at 2m restart n5", "lowered"),
    ("at 2m mute n5", "alone"),
    ("at 2m mute n5; at 3m unmute n5", "lowered"),
    ("loss 100%", "alone"),
    ("; ".join(f"one-way n5 n{other}" for other in range(1, 5)), "alone"),
    ("at 2m wall barn 55,-99 55,99 100", "alone"),
    ("at 2m wall barn 55,-99 55,99 100; at 3m remove-wall barn", "lowered"),
    ("at 2m move n5 2000,0 50", "alone"),
    ("at 2m algorithm full-power", "full"),
    ("at 2m pause n1", "full"),
    ("at 2m pause n1; at 3m resume n2", "lowered"),
    ("positions off", "full"),
    ("positions off; noise 1", "lowered"),
])
def test_a_scenario_means_the_same(release, layouts, folder, lines, expected):
    (folder / "scenario").write_text("duration 0.5h\n" + lines.replace("; ", "\n"))
    for build in (release, TODAY):
        run = build.json("mlstc", "simulate", layouts["small"].path, "--algorithm=romst",
                         "--scenario", folder / "scenario")
        nodes = {node["id"]: node for node in run["nodes"]}
        assert (run["duration_s"], nodes.keys()) == (1800, SMALL.keys())
        assert ending(nodes["n5"]) == expected, build.name
