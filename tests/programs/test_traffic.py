"""Demand files, scenarios with flows, and a daemon's battery."""
import json
import xml.etree.ElementTree as xml

import pytest

from support.programs import ROOT, assert_refused, output, run, wait_for

LAYOUT, VILLAGE = ROOT / "tests/fixtures/wifi/close-pairs.csv", ROOT / "examples/village.csv"
DEMAND = "from,to,mbps\nn1,n9,1.5\nn4,n12,0.25\n"


@pytest.fixture
def plan(folder):
    def planned(demand, *options, check=True):
        (folder / "demand.csv").write_bytes(demand if type(demand) is bytes else demand.encode())
        done = run("mlstc", "plan", LAYOUT, "--demand", folder / "demand.csv", "--json",
                   "--search-effort=0.2", *options)
        assert done.returncode == 0 or not check, done.stderr
        return json.loads(done.stdout) if check else done
    return planned


@pytest.mark.parametrize("text", [
    "Source;Target;Rate (Mbit/s)\r\nn1;n9;1,5\r\n\r\nn4;n12;0,25\r\n",
    "Traffic, May\n\nkb/s\tto\tfrom\n1500\tn9\tn1\n250\tn12\tn4\n1750\t\tTotal\n",
    "from,to,rate_bps,note\nn1,n9,1000000,x\nn4,n12,250000\nn1,n9,500000\nn2,n3,0\nn2,n4,NA\n",
    "from,to,traffic\nn1,n9,1.5 Mb/s\nn4,n12,250kbps\n",
    "from,to,rate,unit\nn1,n9,1500,kb/s\nn4,n12,0.25,Mbit/s\nn2,n3,1e-320,\n",
    "from,to,kB/s\nn1,n9,187.5\nn4,n12,31.25\n",
    "n1 n9 1.5\nn4 n12 0.25\n",
    DEMAND.encode("utf-16"),
], ids=["semicolons", "title and total", "repeats", "units in cells", "units in a column", "bytes",
        "no header", "utf-16"])
def test_a_demand_reads_the_same_however_it_is_saved(plan, text):
    expected, found = plan(DEMAND), plan(text)
    assert expected["demand"]["flows"] == 2 and expected["demand"]["mbps"] == 1.75
    assert (found["demand"], found["nodes"]) == (expected["demand"], expected["nodes"])


@pytest.mark.parametrize("text, words", [
    (DEMAND + "n2,n3,-4\n", ["line 4", "n2", "n3", "negative"]),
    (DEMAND + "n2,n3,1e9\n", ["line 4", "too high"]),
    (DEMAND + "n2,n3,fast\n", ["line 4", "fast"]),
    (DEMAND + "n2,,1\n", ["line 4"]),
    ("from,to,rate (packets/s)\nn1,n2,5\n", ["packets/s", "not in Mb/s"]),
    ("from,to,mbps,kbps\nn1,n2,5,5000\n", ["both give rates"]),
    ("from,to,rssi\nn1,n2,70\n", ["head it from,to,mbps"]),
    ("from,to,bytes\nn1,n2,7000\n", ["head it from,to,mbps"]),
    ("from,to,traffic (MB per day)\nn1,n2,70\n", ["not in Mb/s"]),
    ("from,to,rate,unit\nn1,n2,70,GB\n", ["line 2", "not in Mb/s"]),
    ("a b kbps\nn1 n2 500\n", ["head it from,to,mbps"]),
    ("from,to,mbps\nn1,n2,0\n", ["no traffic"]),
    ("from,to,mbps\nroof,n2,1\n", ["roof", "no flow is left"]),
])
def test_a_bad_demand_is_refused_with_its_cause(plan, text, words):
    assert_refused(plan(text, check=False), *words)


def test_flows_that_cannot_be_planned_are_named_and_left_out(plan):
    result = plan(DEMAND + "roof,n2,5\nn2,mast,5\nn3,n3,5\n")
    assert result["nodes"] == plan(DEMAND)["nodes"]
    assert "mast, roof" in result["warnings"][0] and "n3 to n3" in result["warnings"][1]


def test_rows_that_may_be_samples_of_one_flow_are_warned_of(plan):
    warning = plan(DEMAND + "n1,n9,2")["warnings"][0]
    assert "repeat a pair and are added to it, from line 4" in warning


def test_the_plan_carries_the_demand_with_its_headroom(plan):
    light, heavy = (plan(f"from,to,mbps\nn1,*,{mbps}\n") for mbps in (1, 8))
    assert light["air"]["radiated_share"] < heavy["air"]["radiated_share"] < 1
    assert 2 <= heavy["demand"]["headroom"] < 2.3
    assert 1 <= plan("from,to,mbps\nn1,*,8\n", "--headroom=1")["demand"]["headroom"] < 2
    assert "even full power carries only" in plan("from,to,mbps\nn1,*,80\n")["warnings"][0]


def test_nodes_that_a_demand_leaves_idle_are_kept_quiet(plan):
    def powers(result):
        return [node["power_dbm"] for node in result["nodes"]]
    for_all_pairs = json.loads(output("mlstc", "plan", LAYOUT, "--json"))
    for_demand = plan("from,to,mbps\nn3,n7,0.7\nn11,n6,0.7\nn14,n7,0.7\n")
    assert sum(powers(for_demand)) < sum(powers(for_all_pairs))
    assert max(powers(for_demand)) <= max(powers(for_all_pairs))


def test_a_demand_needs_the_airtime_model(plan):
    assert "takes no notice of --demand" in plan(DEMAND, "--algorithm=romst")["warnings"][0]
    assert_refused(plan(DEMAND, "--model=paper", check=False), "--demand needs --model radio")


def test_the_simulator_follows_flows_and_draws_them(folder):
    scenario = ROOT / "examples/busy-hour.scenario"
    flows = json.loads(output("mlstc", "simulate", VILLAGE, "--scenario", scenario, "--json",
                              "--plot", folder / "hour.svg"))["flows"]
    at = {moment["at_s"]: moment for moment in flows["timeline"]}
    assert at[290]["mean_power_dbm"] == at[1020]["mean_power_dbm"] < at[310]["mean_power_dbm"]
    assert [round(at[second]["offered_mbps"], 6) for second in (290, 310, 1020)] == [0, 20, 0]
    assert flows["delivered_share"] > 0.99 and flows["most_lowerings_per_hour"] <= 6
    labels = set(xml.parse(folder / "hour.svg").getroot().itertext())
    assert {"load, Mb/s", "delivered, %", "power, dBm"} <= labels

    (folder / "fixed").write_text(scenario.read_text() + "follow-traffic off\n")
    fixed = output("mlstc", "simulate", VILLAGE, "--scenario", folder / "fixed", "--json")
    assert json.loads(fixed)["flows"]["delivered_share"] < 0.97
    (folder / "bad").write_text("flow a n1 n1 5\n")
    assert_refused(run("mlstc", "simulate", VILLAGE, "--scenario", folder / "bad"), "line 1",
                   "two different ends")


def test_a_batterys_charge_reaches_the_cluster_and_a_wild_one_is_warned_of(fleet, folder):
    (folder / "a.charge").write_text("37%\n")
    (folder / "b.charge").write_text("12600\n")
    fleet.start_on_loopback({name: [f"--position={x},0", f"--battery-file={folder}/{name}.charge"]
                             for name, x in (("a", 0), ("b", 30))})
    states = fleet.settle(30)

    def control(name, *words):
        return output("mlstcctl", "--socket", fleet[name].socket, *words)
    assert states["a"]["battery_percent"] == 37 and "37% left" in control("b", "why", "a")
    assert "mlstcd_battery_charge_ratio 0.37\n" in control("a", "metrics")
    assert states["b"]["battery_percent"] is None
    assert "not from 0 to 100%" in fleet["b"].log() and "b.charge" in control("b", "status")
    assert states["a"]["traffic"]["followed"] and states["a"]["traffic"]["utilisation"] is None
    assert "no demand" in control("a", "survey", "--output", folder / "site")

    (folder / "b.charge").write_text("90\n")
    control("b", "reload")
    wait_for(lambda: "90% left" in control("a", "why", "b"), 10, fleet.describe)
    assert fleet["b"].status()["battery_trouble"] is None
