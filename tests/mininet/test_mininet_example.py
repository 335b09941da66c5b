"""The parts of example.py that need no emulator."""

import subprocess
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import example
import pytest
from demonstration import layout, measure, network, report
from mlstcd_mininet import ClusterError

from support.programs import assert_refused, layout_text

OPTIONS = network.expected_options(4)
ROW = {"a": (0, 0), "b": (30, 0), "c": (60, 0)}


def run_example(*arguments):
    # -S hides installed packages, so that Mininet-WiFi never starts on this host.
    return subprocess.run([sys.executable, "-BES", example.__file__, *map(str, arguments)],
                          text=True, capture_output=True, timeout=60)


@pytest.mark.parametrize("positions, arguments, cause", [
    (ROW, [], "Mininet-WiFi is not installed"),
    (ROW, ["--mode=star"], "star"),
    (ROW, ["--algorithm=best"], "best"),
    (ROW, ["--algorithm", "mst"], "--name=value"),
    (ROW, ["--exponent=0"], "exponent"),
    (ROW, ["--map=/nonexistent/map.svg"], "/nonexistent"),
    ({**ROW, "c": (600, 0)}, [], "2 pieces"),
    ({**ROW, "c": ("", "")}, [], "no position"),
    ({"a": (0, 0)}, [], "1 node"),
    (None, [], "layout.csv"),
])
def test_bad_input_is_refused_before_the_network_is_built(tmp_path, positions, arguments, cause):
    if positions:
        (tmp_path / "layout.csv").write_text(layout_text(positions))
    assert_refused(run_example(tmp_path / "layout.csv", *arguments), cause)


def test_ids_stay_text_in_the_plan_and_the_map(tmp_path):
    names = ['a,"b"', "<c> & $(d)", "#é"]
    positions = {name: (30.0 * number, 0.0, 0.0) for number, name in enumerate(names)}
    (tmp_path / "layout.csv").write_text(layout.as_csv(positions))
    assert layout.read(str(tmp_path / "layout.csv")) == positions
    layout.draw(positions, OPTIONS, str(tmp_path / "a map"))
    text = "".join(ElementTree.parse(tmp_path / "a map").getroot().itertext())
    assert all(name in text for name in names)


def test_the_move_keeps_the_mesh_whole():
    name, target = layout.choose_move(layout.BUILT_IN, OPTIONS)
    assert target != layout.BUILT_IN[name]
    assert layout.pieces({**layout.BUILT_IN, name: target}, OPTIONS) == 1


def host(mac, ask=None, popen=None):
    return network.Host(SimpleNamespace(interface=SimpleNamespace(name="mp0", mac=mac), ask=ask,
                                        station=SimpleNamespace(popen=popen)), mac)


def test_a_link_that_carries_nothing_new_is_gone(monkeypatch):
    monkeypatch.setattr(measure, "LISTEN_SECONDS", 0)
    block = "Station {} (on mp0)\n\trx bytes:\t{}\n\tsignal:  \t{} dBm\n\tsignal avg:\t-60 dBm\n"
    dumps = iter([block.format("B", 10, -70) + block.format("C", 10, -80),
                  block.format("B", 90, -84) + block.format("C", 10, -80)])
    hosts = {"a": host("A", lambda *_: next(dumps)), "b": host("B", lambda *_: ""),
             "c": host("C", lambda *_: "")}
    after = measure.signals(hosts)
    assert after == {("a", "b"): -84}

    table = report.links({("a", "b"): -70, ("a", "c"): -80}, after, dict.fromkeys("abc", 20),
                         {"a": 1, "b": 7, "c": 8}, {frozenset("ab")})
    assert [line.split() for line in table.splitlines()[1:]] == [
        "a - b yes -70 -83 -84".split(), "a - c no -80 -92 gone".split()]


def test_a_pair_that_never_answers_fails_the_run(monkeypatch, capsys):
    def ping(command, **options):
        received = 0 if command[-1] == "C" else command[2].removeprefix("-c")
        return subprocess.Popen(["echo", f"transmitted, {received} received"], **options)

    monkeypatch.setattr(measure, "ROUTING_SECONDS", 0)
    trial = example.Trial({name: host(name.upper(), popen=ping) for name in "abc"})
    for radio, _ in trial.hosts.values():
        radio.name = "sta"
    with pytest.raises(ClusterError, match="broken at the stage 'moved'"):
        trial.check("moved", {"sta": {"tx_power_dbm": 3}})
    printed = capsys.readouterr().out
    assert "1 of 3 pairs ping" in printed and "5 of 15 pings return; no answer a - c" in printed
