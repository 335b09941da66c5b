"""The rules of docs/architecture.md that the compiler and the linker cannot enforce."""
import re

import pytest

from support.programs import ROOT

LIB = ROOT / "lib"
# Each may include only itself and those before it.
ORDER = ["base/",
         "topology/graph/", "topology/load/", "topology/paper/", "topology/search/",
         "topology/planner.",
         "radio/",
         "protocol/types.", "protocol/timings.", "protocol/link_policy.", "protocol/config.",
         "protocol/wire/", "protocol/view/", "protocol/links/", "protocol/traffic/",
         "protocol/leader/", "protocol/power/", "protocol/node."]


def code(pattern):
    """The text of each matching file in lib/, without its comments."""
    texts = {str(path.relative_to(LIB)): re.sub(r"//.*", "", path.read_text())
             for path in LIB.glob(pattern)}
    assert texts
    return texts


def place_of(path):
    places = [place for place, start in enumerate(ORDER) if path.startswith(start)]
    assert places, f"{path} is in no folder of the architecture"
    return places[0]


def test_each_folder_of_lib_uses_only_those_before_it():
    backwards = [(path, included) for path, text in code("**/*.[ch]pp").items()
                 for included in re.findall(r'#include "(.*)"', text)
                 if place_of(included) > place_of(path)]
    assert backwards == []


@pytest.mark.parametrize("pattern, homes", [
    (r"\b\d+(ms|s|min|h)\b", {"timings.hpp", "types.hpp"}),
    (r"\b(flooded|one_hop)_links\b", {"link_policy.hpp", "config.hpp"}),
], ids=["times", "kinds of link"])
def test_the_protocol_names_these_in_one_place(pattern, homes):
    found = {path for path, text in code("protocol/**/*.[ch]pp").items()
             if re.search(pattern, text)}
    assert found == {f"protocol/{home}" for home in homes}


def test_every_source_of_needs_is_registered():
    defined = [name for text in code("protocol/power/needs/*.cpp").values()
               for name in re.findall(r"<NeedSource> (\w+)\(\)", text)]
    registry, = code("protocol/power/power_needs.cpp").values()
    assert sorted(defined) == sorted(re.findall(r"^ +REGISTER\((\w+)\);", registry, re.M))
