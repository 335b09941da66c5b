"""The planner's plans and predictions, against what ns-3 measures."""

from statistics import mean

import pytest

from airtime.trials import COMMON_POWER, FRESH, ROMST_PLUS, STORED, romst_air, scattered

CAPACITY_TOLERANCE, ENERGY_TOLERANCE = 0.07, 0.10

# Predictions that are outside those tolerances. docs/benchmarks.md gives the figures.
SHORT_RUN = "within the tolerances only in the judge's long run"
LOW_BASELINE = "the model underestimates full power's capacity on this long, narrow layout"
KNOWN_MISSES = {
    ("18-pairs", COMMON_POWER): SHORT_RUN,
    ("21-gateway", romst_air(0.7)): LOW_BASELINE,
    ("21-gateway", ROMST_PLUS): LOW_BASELINE,
    ("25-pairs", ROMST_PLUS): "the energy is overestimated, by less in the judge's long run",
    ("25-pairs", COMMON_POWER): SHORT_RUN,
    ("34-pairs", romst_air(0.7)): SHORT_RUN,
    ("34-pairs", COMMON_POWER): SHORT_RUN,
}


def assert_predicted(trial, options, **conditions):
    plan = trial.plan(*options)
    score = trial.judge(plan, **conditions)
    assert plan["air"]["capacity_share"] == pytest.approx(score.capacity_share,
                                                          abs=CAPACITY_TOLERANCE)
    assert plan["air"]["radiated_share"] == pytest.approx(score.radiated_share,
                                                          abs=ENERGY_TOLERANCE)
    return score


def scores(options):
    return [trial.judge(trial.plan(*options)) for trial in STORED]


def test_the_seed_matters_little_where_a_search_easily_gets_stuck():
    trial = scattered(*FRESH[1])
    shares = [trial.plan(f"--search-seed={seed}")["air"]["radiated_share"] for seed in range(1, 9)]
    assert max(shares) <= 1.12 * min(shares)


def test_a_small_mesh_keeps_the_capacity_asked_for_and_saves_as_predicted():
    score = assert_predicted(scattered(8, 2000, 2, "airtime", "n1"), romst_air(0.7))
    assert score.capacity_share >= 0.65 and score.radiated_share <= 0.6


@pytest.mark.slow
def test_seven_tenths_of_the_capacity_take_under_half_of_the_energy():
    found = scores(romst_air(0.7))
    assert min(score.capacity_share for score in found) >= 0.65
    assert mean(score.radiated_share for score in found) <= 0.45


@pytest.mark.slow
def test_with_no_capacity_asked_for_it_beats_romst_plus_on_both():
    ours, theirs = scores(romst_air(0)), scores(ROMST_PLUS)
    assert mean(s.radiated_share for s in ours) <= mean(s.radiated_share for s in theirs)
    assert mean(s.capacity_share for s in ours) >= mean(s.capacity_share for s in theirs)


@pytest.mark.slow
@pytest.mark.parametrize("options", [romst_air(0.7), ROMST_PLUS, COMMON_POWER], ids=" ".join)
@pytest.mark.parametrize("layout", [*STORED, *FRESH], ids=lambda it: getattr(it, "name", str(it)))
def test_the_predictions_hold(request, layout, options):
    trial = layout if layout in STORED else scattered(*layout)
    if reason := KNOWN_MISSES.get((trial.name, options)):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    assert_predicted(trial, options)
