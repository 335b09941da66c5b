"""Planning for real 802.11, as a user asks for it and reads of it."""

import csv
import json
import random
import xml.etree.ElementTree as ElementTree

import pytest

from support.daemons import field_of
from support.programs import FULL_POWER, ROOT, assert_refused, layout_text, output, run, wait_for

VILLAGE = ROOT / "examples/village.csv"
PAIR = "id,x,y\na,0,0\nb,50,0\n"  # 91 dB apart: -71 dBm at full power.
PLACES = {"a": (0, 0), "b": (31, 7), "c": (58, -12), "d": (95, 4), "e": (40, 52)}


def plan(*options, layout=VILLAGE, stdin=None):
    return json.loads(output("mlstc", "plan", "-" if stdin else layout, "--json", *options,
                             stdin=stdin))


def sentence(air):
    return (f"radiates {air['radiated_share']:.2f} of full power's energy, "
            f"and the mesh keeps {air['capacity_share']:.2f} of its capacity")


def test_the_default_follows_the_model():
    assert plan()["algorithm"] == "romst-air"
    paper = plan("--model=paper")
    assert (paper["algorithm"], paper["air"]["capacity_share"]) == ("romst-plus", None)


def test_more_capacity_costs_more_energy_but_less_than_a_common_power():
    energies = []
    for asked in (0, 0.7, 0.9):
        ours, common = (plan(f"--min-capacity={asked}", f"--algorithm={name}")["air"]
                        for name in ("romst-air", "common-power"))
        assert min(ours["capacity_share"], common["capacity_share"]) >= asked
        assert ours["radiated_share"] < common["radiated_share"]
        energies.append(ours["radiated_share"])
    assert energies == sorted(energies)


def test_powers_too_low_to_keep_the_capacity_do_not_lead_the_search_astray():
    chance = random.Random(150)
    dense = layout_text({f"n{i}": (round(70.7 * chance.random(), 1),
                                   round(70.7 * chance.random(), 1)) for i in range(50)})
    wide, narrow = (plan("--min-capacity=0.7", "--margin=6", "--gateway=n0", f"--min-power={dbm}",
                         stdin=dense)["air"]["radiated_share"] for dbm in (-10, 0))
    assert wide < 1.15 * narrow


@pytest.mark.parametrize("algorithm", ["romst-air", "common-power"])
def test_it_says_when_only_full_power_keeps_the_capacity(algorithm):
    done = run("mlstc", "plan", "-", "--json", "--min-capacity=1", "--algorithm", algorithm,
               stdin=PAIR)
    result = json.loads(done.stdout)
    assert [node["power_dbm"] for node in result["nodes"]] == [FULL_POWER] * 2
    assert result["air"]["radiated_share"] == result["air"]["capacity_share"] == 1
    assert "the plan is full power" in done.stderr and "full power" in result["warnings"][0]


def test_daemons_say_when_min_capacity_allows_no_saving(fleet):
    fleet.start_on_loopback({name: [f"--position={x},0", "--min-capacity=1"]
                             for name, x in (("a", 0), ("b", 50))})
    fleet.settle(60)
    assert "found no saving" in output("mlstcctl", "--socket", fleet["b"].socket, "status")


def test_sparing_a_battery_at_the_cost_of_the_others_is_explained():
    rows = VILLAGE.read_text().split()[1:]
    result = plan(stdin=f"id,x,y,battery\n{rows[0]},10\n" + ",mains\n".join([*rows[1:], ""]))
    assert result["air"]["objective_share"] < 1 < result["air"]["radiated_share"]
    assert "spares the batteries" in result["warnings"][0]


def test_an_algorithm_that_misses_the_capacity_asked_for_says_so():
    assert "no notice of --min-capacity" in plan("--min-capacity=0.9",
                                                 "--algorithm=romst")["warnings"][0]


@pytest.mark.parametrize("algorithm", ["romst-air", "romst-plus", "mst", "common-power"])
def test_every_output_gives_the_same_two_shares(algorithm):
    result = plan("--algorithm", algorithm)
    air = result["air"]

    def written(kind):
        return run("mlstc", "plan", VILLAGE, "--algorithm", algorithm, "--format", kind)
    assert sentence(air) in written("table").stdout
    assert sentence(air) in "".join(ElementTree.fromstring(written("svg").stdout).itertext())
    assert json.loads(written("netjson").stdout)["properties"]["air"] == air
    table = written("csv")
    assert sentence(air) in table.stderr
    assert ([float(row["slowest_rate_mbps"]) for row in csv.DictReader(table.stdout.splitlines())]
            == [node["slowest_rate_mbps"] for node in result["nodes"]])
    compared = json.loads(output("mlstc", "compare", VILLAGE, "--json", "--algorithms", algorithm))
    assert compared["results"][0]["air"] == air
    hottest = [max(node["radiated_mj_per_mbit"] for node in one["nodes"])
               for one in (result, plan("--algorithm=full-power"))]
    assert air["radiated_share"] == pytest.approx(hottest[0] / hottest[1])


def test_compare_shows_the_baseline_and_plots_the_trade(folder):
    table = output("mlstc", "compare", VILLAGE, "--min-capacity=0.85", "--output", folder)
    assert table.split()[:3] == ["algorithm", "radiated", "capacity"] and "common-power" in table
    words = set(ElementTree.parse(folder / "energy-capacity.svg").getroot().itertext())
    assert {"romst-air", "common-power", "mst", "romst-plus", "0.85"} <= words
    assert "= romst" in words  # Its plan is the same as that of mst here.


def test_the_rates_come_from_a_preset_or_a_file(folder):
    def rate(*options):
        return plan("--algorithm=full-power", *options, stdin=PAIR)["nodes"][0]["slowest_rate_mbps"]
    (folder / "card.csv").write_text("mbps,signal_dbm\n1,-95\n11,-80\n54,-65\n")
    assert rate() == 65 and rate("--rates=802.11g") == 54
    assert rate("--rates=802.11ac-80") == 175.5  # It needs 6 dB more for each rate.
    assert rate("--rate-table", folder / "card.csv") == 11


def test_a_wider_channel_raises_the_sensitivity_unless_that_is_given():
    def power(*options):
        return plan("--algorithm=mst", *options, stdin=PAIR)["nodes"][0]["power_dbm"]
    assert power("--rates=802.11n-40") == power() + 3
    assert power("--rates=802.11n-40", "--sensitivity=-85") == power()


@pytest.mark.parametrize("command", [["mlstc", "plan", VILLAGE],
                                     ["mlstcd", "--interface=lo", "--dry-run", "--check-config"]])
@pytest.mark.parametrize("options, table, words", [
    (["--min-capacity=1.01"], None, ["--min-capacity", "0", "1"]),
    (["--min-capacity=-0.1"], None, ["--min-capacity"]),
    (["--min-capacity=70%"], None, ["--min-capacity", "70%"]),
    (["--min-capacity=nan"], None, ["--min-capacity"]),
    (["--routing=olsr"], None, ["'olsr'", "hops"]),
    (["--rates=802.11z"], None, ["'802.11z'", "802.11ac-80"]),
    (["--rate-table=missing.csv"], None, ["missing.csv"]),
    (["--rate-table=card.csv"], "", ["card.csv", "empty"]),
    (["--rate-table=card.csv"], "13,-87\n6.5,-89\n", ["line 2", "out of order"]),
    (["--rate-table=card.csv", "--rates=802.11g"], "6,-89\n", ["keep one"]),
    (["--rate-table=card.csv", "--sensitivity=-85"], "54,-65\n", ["--sensitivity", "-65"]),
    (["--aggregation=0"], None, ["--aggregation"]),
])
def test_bad_input_is_refused(folder, command, options, table, words):
    if table is not None:
        (folder / "card.csv").write_text(table)
    assert_refused(run(*command, *options, cwd=folder), *words)


@pytest.mark.parametrize("option", ["--algorithm=romst-air", "--algorithm=common-power",
                                    "--min-capacity=0.5"])
def test_the_paper_s_model_has_no_airtime(option):
    assert_refused(run("mlstc", "plan", VILLAGE, "--model=paper", option), "--model radio")


@pytest.mark.parametrize("name, options", [
    ("intel-lab", []), ("freifunk-leipzig", []),
    ("iotlab-lille", ["--links=iotlab-lille.links.csv", "--min-power=-40", "--max-power=0"])])
def test_real_layouts_stay_as_connected_as_at_full_power(field, name, options):
    full, common, ours = json.loads(output(
        "mlstc", "compare", f"{name}.csv", "--json", "--min-capacity=0.7", *options,
        "--algorithms=full-power,common-power,romst-air", cwd=field / "layouts/real"))["results"]
    assert ours["components"] == common["components"] == full["components"]
    assert min(ours["air"]["capacity_share"], common["air"]["capacity_share"]) >= 0.7
    assert ours["air"]["radiated_share"] <= common["air"]["radiated_share"]


def test_daemons_report_what_mlstc_plan_predicts(fleet):
    options = ["--min-capacity=0.7", "--routing=hops"]
    offline = plan(*options, stdin=layout_text(PLACES))
    fleet.start_on_loopback({name: [f"--position={x},{y}", *options]
                             for name, (x, y) in PLACES.items()})
    for ours, theirs in (("planned_power_dbm", "power_dbm"), ("slowest_rate_mbps",) * 2):
        expected = {node["id"]: node[theirs] for node in offline["nodes"]}
        wait_for(lambda: field_of(fleet.settle(60), ours) == expected, 60, fleet.describe)

    def ctl(*command):
        return output("mlstcctl", "--socket", fleet["e"].socket, *command)
    status = json.loads(ctl("status", "--json"))
    assert (status["routing"], status["air"]["routing"]) == ("hops", "hops")
    metrics = dict(line.rsplit(" ", 1) for line in fleet["e"].ask("metrics")["text"].splitlines())
    for share in ("radiated_share", "capacity_share", "device_share"):
        assert status["air"][share] == pytest.approx(offline["air"][share], abs=1e-4)
        assert float(metrics[f"mlstcd_air_{share}"]) == pytest.approx(offline["air"][share])
    drawn = ElementTree.fromstring(output("mlstc", "map", "-", stdin=ctl("plan", "--json")))
    for text in (ctl("status"), ctl("plan"), "".join(drawn.itertext())):
        assert sentence(offline["air"]) in text
    assert "by hops: set by --routing" in ctl("status")
