"""Planning from measured links, and mlstc calibrate."""
import csv
import json
import math
import random

import pytest

from support.programs import SENSITIVITY, assert_refused, layout_text, output, power_over, run

HEADER = "from,to,tx_dbm,rssi_dbm\n"


def test_a_pair_is_linked_only_as_measured(folder):
    # a and b are near, but only one hears the other. d has no measurement, and e no position.
    (folder / "links").write_text(HEADER + "a,b,0,-50\na,c,0,-80\nc,a,10,-75\nb,c,0,-82\n"
                                  "c,b,0,-82\nb,e,0,-70\ne,b,0,-70\n")
    plan = json.loads(output("mlstc", "plan", "-", "--json", "--algorithm=mst", "--links",
                             folder / "links", stdin="id,x,y\na,0,0\nb,5,0\nc,50,0\nd,60,0\ne,,\n"))
    assert plan["links"] == [["a", "c"], ["b", "c"], ["b", "e"], ["c", "d"]]
    worst_losses = [80, 82, 10 + 75]  # What a, b and c send with the most loss.
    measured_margin = 6
    assert [node["power_dbm"] for node in plan["nodes"]] == [
        *(SENSITIVITY + loss + measured_margin for loss in worst_losses), power_over(10), 0]


@pytest.mark.parametrize("site", ["iotlab-strasbourg", "iotlab-lille"])
@pytest.mark.parametrize("algorithm", ["romst", "romst-plus"])
def test_real_plans_are_connected_on_the_measured_links_with_their_margin(field, site, algorithm):
    real = field / "layouts/real"
    plan = json.loads(output("mlstc", "plan", real / f"{site}.csv", "--json", "--links",
                             real / f"{site}.links.csv", "--min-power=-40", "--max-power=0",
                             "--algorithm", algorithm))
    power = {node["id"]: node["power_dbm"] for node in plan["nodes"]}
    rows = csv.DictReader((real / f"{site}.links.csv").read_text().splitlines())
    solid = {(row["from"], row["to"]) for row in rows
             if power[row["from"]] - float(row["tx_dbm"]) + float(row["rssi_dbm"]) >= -85 + 6}
    reached = [next(iter(power))]
    for a in reached:
        reached += [b for b in power if b not in reached and {(a, b), (b, a)} <= solid]
    assert len(reached) == len(power) and max(power.values()) < 0


def test_calibrate_finds_the_model_behind_noisy_links(folder):
    chance = random.Random(1)
    places = {f"n{i}": (chance.uniform(0, 60), chance.uniform(0, 60)) for i in range(40)}
    (folder / "links").write_text(HEADER + "".join(
        f"{a},{b},5,{-41 - 26 * math.log10(max(1, math.dist(p, q))) + chance.gauss(0, 4)}\n"
        for a, p in places.items() for b, q in places.items() if a != b))
    arguments = ["calibrate", "-", "--links", folder / "links"]
    fit = json.loads(output("mlstc", *arguments, "--json", stdin=layout_text(places)))
    assert fit["reference_loss"] == pytest.approx(46, abs=1.5)
    assert fit["path_loss_exponent"] == pytest.approx(2.6, abs=0.1)
    assert fit["deviation_db"] == pytest.approx(4, abs=0.3) and 9 <= fit["margin"] <= 14
    advice = output("mlstc", *arguments, stdin=layout_text(places)).split("Use:")[1].split()
    assert "e_max" in output("mlstc", "plan", "-", *advice, stdin=layout_text(places))
    assert_refused(run("mlstc", *arguments, stdin="id\nn1\n"), "a fit needs")
