"""The JSON fields and CSV columns that mlstc writes."""

import json

import pytest

from compat.builds import TODAY
from compat.differences import assert_none, changed_fields, lost
from support.help import commands, flags


def plan_uses(release, layouts):
    small, degrees = layouts["small"], layouts["small-degrees"]
    return [[small.path], [degrees.path, "--gateway=n1", "--device=pi"],
            [degrees.path, "--links", degrees.links], [small.path, "--model=paper"],
            *([small.path, f"--algorithm={name}"] for name in release.exact_algorithms(small.path))]


def json_uses(release, layouts, folder):
    """For each command, enough uses to fill every field that can be null or absent."""
    small, degrees = layouts["small"], layouts["small-degrees"]
    exact = ",".join(release.exact_algorithms(small.path))
    (folder / "scenario").write_text("duration 10m\nat 5m crash n5\n")
    return {
        "plan": plan_uses(release, layouts),
        "compare": [[degrees.path], [small.path, "--model=paper", f"--algorithms={exact}"],
                    ["--sweep", "--trials=1", "--time-limit=0.05", "--search-effort=0.01"]],
        "calibrate": [[layout.path, "--links", layout.links]
                      for layout in (small, layouts["degrees"])],
        "simulate": [[small.path], [degrees.path, "--scenario", folder / "scenario"]]}


def test_every_json_field_is_still_there(release, layouts, folder):
    uses = json_uses(release, layouts, folder)
    mlstc = release.bin / "mlstc"
    with_json = {name for name in commands(mlstc) if "--json" in flags(mlstc, name)}
    assert with_json == uses.keys(), f"{release.name}: json_uses must have each of these commands"
    problems = []
    for command in sorted(with_json):
        for use in uses[command]:
            old, new = (build.json("mlstc", command, *use) for build in (release, TODAY))
            assert old
            problems += changed_fields(f"mlstc {command}", [old], [new])
    assert_none(sorted(set(problems)), release)


def test_the_public_maps_give_the_same_nodes_and_positions(release, field):
    compared = 0
    # The first release always included offline nodes.
    offline = flags(release.bin / "mlstc", "plan") & {"--include-offline"}
    for path in [*field.glob("formats/*"), *field.glob("layouts/real/*.csv")]:
        command = ["mlstc", "plan", path, "--algorithm=mst", "--json"]
        if (old := release.run(*command, *offline)).returncode != 0:
            continue
        plans = (json.loads(old.stdout), TODAY.json(*command[:-1], "--include-offline"))
        before, now = ([(node["id"], node["position"]) for node in one["nodes"]] for one in plans)
        assert now == before and plans[0]["left_out"] == plans[1]["left_out"], path
        compared += 1
    assert compared >= 11


def columns(text):
    return {f"the CSV column {name}" for name in text.partition("\n")[0].split(",")}


FORMATS = {
    "json": lambda old, new: changed_fields("json", [json.loads(old)], [json.loads(new)]),
    "netjson": lambda old, new: changed_fields("netjson", [json.loads(old)], [json.loads(new)]),
    "csv": lambda old, new: lost(columns(old), columns(new)),
    "svg": lambda old, new: [] if "<svg" in new else ["the SVG format is no longer SVG"]}


def test_every_format_for_programs_is_compared(release, layouts):
    offered = release.choices("mlstc", "plan", layouts["small"].path, flag="--format")
    assert set(offered) == {*FORMATS, "table"}


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_keeps_its_fields_by_flag_and_by_suffix(release, name, layouts, folder):
    problems = []
    for use in plan_uses(release, layouts):
        old, new = (build.output("mlstc", "plan", *use, "--format", name)
                    for build in (release, TODAY))
        TODAY.output("mlstc", "plan", *use, "--output", folder / f"plan.{name}")
        for text in (new, (folder / f"plan.{name}").read_text()):
            problems += FORMATS[name](old, text)
    assert_none(sorted(set(problems)), release)
