"""The protocol's cold start on ns-3's 802.11, against its targets and our own simulator."""

import functools
import json

import pytest

from support import cold_start
from support.cold_start import LAYOUTS
from support.programs import FULL_POWER, SENSITIVITY, layout_text, output

SEED, SECONDS = 1, 180
each_layout = pytest.mark.parametrize("layout", LAYOUTS)


def run_ns3(positions, seconds):
    return json.loads(output("ns3_cold_start", "-", SEED, seconds, stdin=layout_text(positions),
                             timeout=1800))


@functools.cache
def on_ns3(layout):
    figures = run_ns3(LAYOUTS[layout], SECONDS)
    print(f"\n{layout} on ns-3: {json.dumps(figures)}")
    return figures


def compared_figures(figures):
    return {"first_settled_s": figures["first_settled_s"],
            "peak_share": figures["channel"]["peak_share"],
            "peak_total_share": figures["channel"]["peak_total_share"]}


@pytest.mark.parametrize("share_of_range, settles", [(0.98, True), (1.02, False)])
def test_two_nodes_hear_each_other_as_far_as_the_default_model_says(share_of_range, settles):
    metres = share_of_range * 10 ** ((FULL_POWER - SENSITIVITY - 40) / 30)
    figures = run_ns3({"a": (0, 0), "b": (metres, 0)}, 60)
    assert (figures["first_settled_s"] is not None) == settles


@each_layout
def test_48_settle_within_a_minute(layout):
    figures = on_ns3(layout)
    assert figures["settled_since_s"] is not None
    assert figures["settled_since_s"] <= cold_start.SETTLE_SECONDS
    assert figures["mean_power_dbm"] < FULL_POWER


@each_layout
def test_a_cold_start_leaves_most_of_the_channel_free(layout):
    channel = on_ns3(layout)["channel"]
    assert 0 < channel["peak_share"] <= channel["peak_total_share"] <= cold_start.CHANNEL_SHARE


@each_layout
def test_a_settled_node_sends_little(layout):
    steady = on_ns3(layout)["steady"]
    assert steady and steady["most_bytes_per_s"] < cold_start.STEADY_BYTES_PER_SECOND


@each_layout
def test_our_simulator_agrees_within_a_factor_of_two(layout):
    theirs = compared_figures(on_ns3(layout))
    ours = compared_figures(json.loads(output(
        "mlstc", "simulate", "-", "--duration", f"{SECONDS}s", "--seed", SEED, "--json",
        stdin=layout_text(LAYOUTS[layout]), timeout=600)))
    print(f"\n{layout} in our simulator: {json.dumps(ours)}")
    for name, figure in theirs.items():
        assert figure and ours[name] and figure / 2 <= ours[name] <= figure * 2, name
