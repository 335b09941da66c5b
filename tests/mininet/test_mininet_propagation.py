import pytest
from mlstcd_mininet.propagation import radio_options

from support.programs import planned_powers

QUIET = {"noise_threshold": "-91", "fading_coefficient": "0"}
LOG_DISTANCE = {**QUIET, "model_name": "log_distance", "path_loss_exp": "3.0"}
ITU = {**QUIET, "model_name": "itu", "lF": "4", "nFLOORS": "2", "pL": "0"}


# Free space loses 40.10 dB in the first metre at 2,412 MHz, and 46.73 dB at 5,180 MHz.
@pytest.mark.parametrize("settings, megahertz, gains, expected", [
    (LOG_DISTANCE, 2412, [5, 5], (30.10, 3, -90, 5)),
    (LOG_DISTANCE, 5180, [5], (36.73, 3, -90, 5)),
    (LOG_DISTANCE, 2412, [9, 1, 3], (36.10, 3, -90, 5)),
    (LOG_DISTANCE, 2412, [24, 24], (0, 3, -97.9, 5)),
    ({**LOG_DISTANCE, "noise_threshold": "-80", "fading_coefficient": "3"}, 2412, [5, 5],
     (30.10, 3, -79, 11)),
    ({**LOG_DISTANCE, "model_name": "log_normal_shadowing"}, 2412, [5, 5], (30.10, 3, -90, 5)),
    ({**QUIET, "model_name": "free_space", "sL": "2"}, 2412, [0, 0], (43.11, 2, -90, 5)),
    (ITU, 2412, [5, 5], (37.65, 3.8, -90, 5)),
    ({**ITU, "pL": "30"}, 2412, [5, 5], (37.65, 3, -90, 5)),
])
def test_options_match_the_model(settings, megahertz, gains, expected):
    options = dict(one.split("=") for one in radio_options(settings, megahertz, gains))
    assert [float(options[f"--{name}"]) for name in (
        "reference-loss", "path-loss-exponent", "sensitivity", "margin")] == pytest.approx(
            expected, abs=0.01)


def test_the_planner_takes_the_options():
    # -90 dBm + 5 dB of margin + 90.1 dB of loss at 100 m, rounded up.
    options = radio_options(LOG_DISTANCE, 2412, [5, 5])
    assert planned_powers({"a": (0, 0), "b": (100, 0)}, *options) == {"a": 6, "b": 6}
