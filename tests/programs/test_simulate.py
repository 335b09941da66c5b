import json

import pytest

from support.cold_start import dense_layout
from support.programs import ROOT, assert_refused, layout_text, output, power_over, run

VILLAGE = ROOT / "examples/village.csv"


def simulate(*options):
    return json.loads(output("mlstc", "simulate", VILLAGE, "--json", "--algorithm=romst", *options))


def test_a_quiet_run_ends_at_the_planned_powers_and_near_the_planned_saving():
    result = simulate("--duration", "2h")
    plan = json.loads(output("mlstc", "plan", VILLAGE, "--json", "--algorithm=romst"))
    assert ([node["power_dbm"] for node in result["nodes"]]
            == [node["power_dbm"] for node in plan["nodes"]])
    assert result["first_settled_s"] < 20 and result["time_split_s"] == 0
    share = result["radiated"]["energy"] / result["radiated"]["full_power"]
    assert 0 < share - (1 - plan["radiated"]["saving"]) < 0.02


@pytest.mark.parametrize("seed", [4, 7])  # In these runs one card comes seconds after the rest.
def test_the_first_plan_of_a_crowd_needs_no_correction(seed):
    result = json.loads(output("mlstc", "simulate", "-", "--json", "--duration=25m", "--seed", seed,
                               stdin=layout_text(dense_layout(seed))))
    assert result["settled_since_s"] <= 60


def test_the_example_scenario_is_reproducible_and_ends_settled():
    options = ["--scenario", ROOT / "examples/storm.scenario", "--seed", "7"]
    result = simulate(*options)
    assert result == simulate(*options) != simulate(*options, "--seed", "8")
    assert result["settled_since_s"] and result["leader_changes"] >= 1
    assert result["longest_split_s"] <= 30
    assert "time split" in output("mlstc", "simulate", VILLAGE, *options)


def test_the_walk_throughs_of_the_protocol_s_page_end_as_it_says():
    def powers_at(time):
        result = json.loads(output(
            "mlstc", "simulate", ROOT / "examples/line.csv", "--algorithm=romst", "--json",
            "--scenario", ROOT / "examples/newcomer.scenario", "--duration", time))
        return [node["power_dbm"] for node in result["nodes"] if node["state"] == "applied"]

    assert powers_at("6.5s") == [power_over(30), power_over(40), power_over(40)]
    assert powers_at("36s") == [power_over(30), power_over(30), power_over(20), power_over(20)]


def test_a_bad_scenario_names_its_line(folder):
    (folder / "bad").write_text("loss 5%\nat 1m crash n99\n")
    assert_refused(run("mlstc", "simulate", VILLAGE, "--scenario", folder / "bad"), "line 2", "n99")
