"""Following traffic on ns-3's 802.11n, against its targets. live_figures.py covers more meshes."""

import statistics

import pytest

from ns3.live_runs import BURST, HOUR, START, TEN_MINUTES, Mesh, layouts

MESHES = {"close-pairs": "minstrel", "wide-gateway": "ideal", "12-pairs": "ideal",
          "15-gateway": "minstrel"}
each_mesh = pytest.mark.parametrize("name", MESHES)


def mesh(name, **options):
    return Mesh(layouts()[name], MESHES[name], **options)


@each_mesh
@pytest.mark.parametrize("counters", ["all", "bytes"])
def test_a_burst_is_carried_and_the_power_is_given_back(name, counters):
    run = mesh(name, counters=counters).burst(0.6, then=TEN_MINUTES + 60)
    assert run.delivery(START, START + BURST) >= 0.95
    assert run.seconds_until_up(START) <= 3
    assert run.seconds_until_down(START + BURST) <= TEN_MINUTES
    assert run.plans(START) == 0


def test_a_burst_near_full_powers_capacity_is_carried():
    assert mesh("12-pairs").highest_burst()[0] >= 0.95


@each_mesh
@pytest.mark.parametrize("positions_only", [False, True])
def test_a_light_load_keeps_the_saving_of_the_fixed_plan(name, positions_only):
    energies = mesh(name, positions_only=positions_only).light_load()
    assert energies["follows"][0] <= 1.15 * energies["fixed"][0]


def test_a_medium_load_is_carried_with_much_of_the_saving():
    energies = [mesh(name).medium_load() for name in MESHES]
    assert min(one["follows"][1] for one in energies) >= 0.99
    assert statistics.mean(one["follows"][0] / one["full"][0] for one in energies) <= 0.6


def test_planning_for_a_few_heavy_flows_beats_planning_for_all_pairs():
    energies = [mesh(name).heavy_flows() for name in MESHES]
    assert statistics.mean(one["follows"][0] / one["fixed"][0] for one in energies) < 1


def test_an_hour_of_bursts_lowers_the_power_at_most_six_times():
    run = mesh("12-pairs").on_and_off_hour()
    assert run.most_lowerings(START, START + HOUR) <= 6
    assert run.seconds_until_down(START + HOUR) <= TEN_MINUTES
