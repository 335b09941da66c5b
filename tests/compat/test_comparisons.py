"""The comparisons themselves: each names what was renamed, and lets an addition pass."""

import pytest

from compat.answers import metric_statements
from compat.differences import changed_fields, lost
from compat.plans import changes
from compat.python_api import api_changes, load
from compat.wire import wire_statements


@pytest.mark.parametrize("nodes, expected", [
    ([{"power": 1, "range": 2, "more": 0}], None),
    ([{"dbm": 1, "range": 2.5}], ".nodes[].power is missing"),
    ([{"power": 1.5, "range": 2.5}], ".nodes[].power was integer, and is number"),
    ([{"power": None, "range": 2.5}], ".nodes[].power was integer, and is null"),
    ([{"power": 1, "range": 2.5}, {"range": 2.5}],
     ".nodes[].power was always there, and is now sometimes missing"),
])
def test_json_fields(nodes, expected):
    found = changed_fields("plan", [{"nodes": [{"power": 1, "range": 2.5}]}], [{"nodes": nodes}])
    assert found == ([f"plan: the JSON field {expected}"] if expected else [])


def test_metrics():
    text = '# TYPE drops_total counter\ndrops_total{reason="old"} 1\n'
    renamed = metric_statements(text.replace("reason", "cause").replace("counter", "gauge"))
    assert lost(metric_statements(text), renamed) == [
        "missing: the counter drops_total", 'missing: the label reason="old" of drops_total']


@pytest.mark.parametrize("fields, kept", [
    ("sint32 power = 1; bool more = 2;", True), ("sint32 dbm = 1;", False),
    ("sint32 power = 2;", False), ("int32 power = 1;", False),
    ("repeated sint32 power = 1;", False), ("optional sint32 power = 1;", False)])
def test_wire_fields(tmp_path, fields, kept):
    def statements(body):
        (tmp_path / "a.proto").write_text(f'syntax = "proto3"; message Packet {{ {body} }}')
        return wire_statements(tmp_path / "a.proto")

    assert lost(statements("sint32 power = 1;"), statements(fields)) == ([] if kept else [
        "missing: the wire's field Packet.power = 1 (LABEL_OPTIONAL TYPE_SINT32)"])


@pytest.mark.parametrize("before, after, expected", [
    ("crash=False", "crash=False, wait=1", None),
    ("def stop", "def end", "stop is missing"),
    ("self.options", "self.flags", "options is missing"),
    ("crash", "kill", "stop has lost the parameter crash"),
    ("crash", "*, crash", "stop has moved the parameter crash"),
    ("False", "True", "stop has changed the default of crash"),
    ("False", "False, *, wait", "stop needs the new parameter wait"),
])
def test_python_names(tmp_path, before, after, expected):
    def package(name, text):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text(text)
        return load(tmp_path / name)

    source = "class Cluster:\n    def stop(self, crash=False):\n        self.options = []\n"
    found = api_changes(package("old", source), package("new", source.replace(before, after)), "m")
    assert found == ([f"m.Cluster.{expected}"] if expected else [])


def test_plans():
    def plan(power, link):
        return {"nodes": [{"id": "a", "power_dbm": power}], "links": [link], "e_max": 1.0,
                "left_out": []}

    assert changes(plan(5, ["a", "b"]), plan(5, ["b", "a"])) == []
    assert changes(plan(5, ["a", "b"]), plan(6, ["a", "b"])) == ["power_dbm of a was 5 and is 6"]
