"""The judge itself, on meshes so small that the right answer can be worked out."""

import ast
import json
import math
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from judge import ns3_runs
from judge.judge_plan import mesh_of, score_plan, search_capacity
from support.programs import assert_refused, output, run

JUDGE = ns3_runs.SOURCES / "judge_plan.py"
# The path loss over 10 m is 70 dB.
STRONG_DBM, WEAK_DBM, UNHEARD_DBM = 20, -14, -40
PAYLOAD_BYTES = 1200
FRAME_BYTES = PAYLOAD_BYTES + 8 + 20 + 8 + 26 + 4  # UDP, IP, LLC, the MAC header and the checksum.
# How far a capacity may be from what the link carries for ever. Each side allows for the search's
# resolution of 6%. An overload also passes if the packets of its first 1 + 0.95 x 2 seconds arrive
# within the 3.5 seconds that the run goes on for.
LEAST_FOUND, MOST_FOUND = 1 / 1.06, 1.06 * 3.5 / 2.9


def plan_of(power_dbm, places=(0, 10), max_power_dbm=STRONG_DBM):
    return {"nodes": [{"id": f"n{i}", "position": [x, 0, 0], "power_dbm": power_dbm,
                       "max_power_dbm": max_power_dbm} for i, x in enumerate(places, 1)]}


WEAK_PLAN = plan_of(WEAK_DBM - 3, max_power_dbm=WEAK_DBM)


def plan_without(field):
    plan = plan_of(STRONG_DBM)
    del plan["nodes"][1][field]
    return plan


def judge(plan, *options):
    return run(JUDGE, *options, stdin=plan if isinstance(plan, str) else json.dumps(plan))


def goodput_by_timing(phy_mbps, frames=1):
    """The Mb/s of payload on an 802.11n link at 5 GHz whose two ends always have frames."""
    # AIFS, and a backoff of 0 to 15 slots that both ends count down at once.
    wait_us = 16 + 3 * 9 + 7.5 * 9 / 2
    no_collision = 15 / 16
    # In an A-MPDU each frame has a delimiter, and is padded to a multiple of four bytes.
    size = FRAME_BYTES if frames == 1 else frames * 4 * math.ceil((FRAME_BYTES + 4) / 4)
    data_us = 36 + 4 * math.ceil((16 + 8 * size + 6) / (4 * phy_mbps))  # Symbols of 4 us.
    ack_us = 16 + (28 if frames == 1 else 32)  # SIFS, and an ACK or a block ack at 24 Mb/s.
    return no_collision * frames * 8 * PAYLOAD_BYTES / (wait_us + data_us + ack_us)


@pytest.fixture(scope="module", autouse=True)
def cache(tmp_path_factory):
    """A cache that holds the built program and no results, so that the tests really simulate."""
    program = ns3_runs.built_program()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        shutil.copy(program, ns3_runs.cache_folder())
        yield ns3_runs.cache_folder()


@pytest.fixture(scope="module")
def weak_link(cache):
    """Whole searches are run only on weak links, which are the quickest to simulate."""
    return score_plan(WEAK_PLAN)


def assert_capacity_is_near(mesh, mbps):
    assert mesh.carries(LEAST_FOUND * mbps)
    assert not mesh.carries(MOST_FOUND * mbps)


def test_a_strong_link_carries_what_the_timing_of_802_11n_gives():
    assert_capacity_is_near(mesh_of(plan_of(STRONG_DBM)), goodput_by_timing(65))


def test_a_weak_link_carries_less(weak_link):
    """At -84 dBm, 10 dB above the noise, the link runs at 13 or 19.5 Mb/s."""
    capacity = weak_link.full_power.capacity_mbps
    assert LEAST_FOUND * goodput_by_timing(13) < capacity < MOST_FOUND * goodput_by_timing(19.5)
    assert 0 < weak_link.capacity_share == weak_link.plan.capacity_mbps / capacity < 1


def test_3_db_less_on_a_strong_link_halves_the_energy():
    full, quieter = (mesh_of(plan_of(dbm)).at_light_load()["hottest_mj_per_mbit"]
                     for dbm in (STRONG_DBM, STRONG_DBM - 3))
    assert quieter / full == pytest.approx(10 ** -0.3, rel=0.02)


def test_3_db_less_on_a_weak_link_saves_less_because_frames_take_longer(weak_link):
    assert 0.55 < weak_link.radiated_share < 1


def test_aggregation_raises_the_capacity_as_the_timing_says():
    frames = int((5484 - 36) * 65 / 8 / (FRAME_BYTES + 6))  # A transmission may last 5484 us.
    expected = goodput_by_timing(65, frames)
    assert LEAST_FOUND * expected > MOST_FOUND * goodput_by_timing(65)
    assert_capacity_is_near(mesh_of(plan_of(STRONG_DBM), aggregation=True), expected)


@pytest.mark.parametrize("rate_control", ["ideal", "minstrel"])
def test_aggregation_does_not_stall_a_relay(rate_control):
    chain = plan_of(STRONG_DBM, places=(0, 100, 200))
    figures = mesh_of(chain, aggregation=True, rate_control=rate_control).run(mbps=4, seconds=2)
    assert figures["delivery"] > 0.99


@pytest.mark.parametrize("limit", [0.5, 9, 10, 300])
def test_the_search_ends_within_6_percent_below_the_limit(limit):
    assert limit / 1.06 <= search_capacity(lambda mbps: mbps <= limit, 10) <= limit


def test_the_command_prints_the_same_figures_and_does_not_simulate_again(weak_link, cache):
    saved = {path: path.stat().st_mtime_ns for path in cache.glob("*.json")}
    plan = json.dumps(WEAK_PLAN)
    printed = json.loads(output(JUDGE, "--json", stdin=plan))
    assert printed["radiated_share"] == weak_link.radiated_share
    assert printed["plan"]["capacity_mbps"] == weak_link.plan.capacity_mbps
    assert re.search(rf"^capacity_mbps .* {weak_link.capacity_share:.2f}$",
                     output(JUDGE, stdin=plan), re.M)
    assert {path: path.stat().st_mtime_ns for path in cache.glob("*.json")} == saved


def test_full_power_is_each_node_s_maximum_unless_it_is_given(weak_link):
    plan = plan_of(WEAK_DBM - 3, max_power_dbm=UNHEARD_DBM)
    assert_refused(judge(plan), "even at full power", "0.0% arrived")
    assert score_plan(plan, full_power_dbm=WEAK_DBM) == weak_link


def test_a_plan_that_delivers_nothing_has_no_capacity_and_no_energy_figure():
    done = judge(plan_of(UNHEARD_DBM, max_power_dbm=WEAK_DBM), "--json")
    assert done.returncode == 0 and "delivers only 0.0%" in done.stderr
    printed = json.loads(done.stdout)
    assert (printed["capacity_share"], printed["radiated_share"]) == (0, None)


@pytest.mark.parametrize("plan, options, words", [
    ("id,x,y\n", [], ["not JSON"]),
    ("[1]", [], ['no list of "nodes"']),
    (plan_of(STRONG_DBM, places=[0]), [], ["two nodes or more"]),
    (plan_without("power_dbm"), [], ["n2", "power_dbm", "--model radio"]),
    (plan_of(math.nan), [], ["n1", "power_dbm"]),
    (plan_without("position"), [], ["n2 has no position"]),
    (plan_without("max_power_dbm"), [], ["n2", "--full-power"]),
    (plan_of(STRONG_DBM), ["--full-power=nan"], ["finite"]),
    (plan_of(STRONG_DBM), ["--gateway=n9"], ["n9", "n1, n2"]),
    (plan_of(STRONG_DBM), ["--routing=hwmp", "--aggregation"], ["802.11n"]),
    (plan_of(STRONG_DBM, places=(0, 10, 5000)), [], ["even at full power", "out of range"]),
])
def test_bad_input_is_refused(plan, options, words):
    assert_refused(judge(plan, *options), *words)


def replace_compiler(monkeypatch, folder, script):
    (folder / "g++").write_text(f"#!/bin/bash\n{script}\n")
    (folder / "g++").chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)


def test_without_ns_3_the_package_is_named(monkeypatch, tmp_path):
    # This is how g++ answers when it is asked for a library that it cannot find.
    replace_compiler(monkeypatch, tmp_path, "echo libns3-core.so")
    assert_refused(judge(plan_of(STRONG_DBM)), "ns-3 is not installed", "libns3-dev")


def test_two_processes_share_one_build_and_agree(monkeypatch, tmp_path, cache):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    replace_compiler(monkeypatch, tmp_path, f"""
        [[ $1 != -print-file-name=* ]] || exec {shutil.which("g++")} "$1"
        echo built >>{tmp_path}/builds
        while [[ $1 != -o ]]; do shift; done
        touch "$2" && sleep 0.5 && install {cache}/air_judge "$2" """)
    script = r"import ns3_runs; print(ns3_runs.simulate('0 0 0 20\n9 0 0 20\n', []))"
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda _: subprocess.check_output(
            [sys.executable, "-B", "-c", script], cwd=ns3_runs.SOURCES), range(2))
    assert first == second and b"delivery" in first
    assert (tmp_path / "builds").read_text() == "built\n"


def test_the_judge_includes_only_itself_ns_3_and_the_standard_library():
    sources = list(ns3_runs.SOURCES.glob("*.[ch]pp"))
    own = {f'"{path.name}"' for path in sources}
    included = {name for path in sources
                for name in re.findall(r"^\s*#\s*include\s*(\S+)", path.read_text(), re.M)}
    assert included & own
    assert {name for name in included - own
            if not re.fullmatch(r"<(\w+|ns3/[\w-]+\.h)>", name)} == set()


def test_a_long_run_warms_up_for_longer_only_where_there_are_many_flows():
    plan = plan_of(STRONG_DBM, places=range(30))
    pairs = mesh_of(plan, long_run=True)
    assert "--warm-up=44" in pairs.flags and pairs.light_load_seconds == 100
    gateway = plan["nodes"][0]["id"]
    assert (mesh_of(plan, gateway=gateway, long_run=True).flags
            == mesh_of(plan, gateway=gateway).flags)


def test_the_judge_imports_only_itself_and_the_standard_library():
    modules = [path for path in ns3_runs.SOURCES.glob("*.py")
               if not path.name.startswith(("test_", "conftest"))]
    imported = set()
    for path in modules:
        for statement in ast.walk(ast.parse(path.read_text())):
            if isinstance(statement, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in statement.names}
            elif isinstance(statement, ast.ImportFrom):
                imported.add((statement.module or "").partition(".")[0])
    assert imported - sys.stdlib_module_names == {"ns3_runs"}
