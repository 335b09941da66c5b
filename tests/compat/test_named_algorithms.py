"""An algorithm that is asked for by name gives the plan that it gave in the release.
romst-air's plans follow the airtime model, and may change."""

import json

import pytest

from compat.builds import TODAY
from compat.differences import assert_none
from compat.plans import changes

OPTIONS = [
    "", "--gateway=n1 --gateway=n4", "--redundancy=2", "--device=pi", "--links=LINKS",
    "--max-degree=3 --paths=2 --search-seed=7 --search-effort=0.3",
    "--margin=4 --sensitivity=-80 --path-loss-exponent=2.7 --min-power=3 --max-power=17",
    "--model=paper", "--model=paper --gamma=400 --max-range=90", "--model=paper --gateway=n2"]


@pytest.fixture(scope="module")
def cases(release, layouts):
    """The exact solvers get only layouts that they solve long before their time limit."""
    small = [layouts["small"], layouts["small-degrees"]]
    return [*((name, layout) for name in release.daemon_algorithms() if name != "romst-air"
              for layout in layouts.values()),
            *((name, layout) for name in release.exact_algorithms(small[0].path)
              for layout in small)]


@pytest.mark.parametrize("algorithm", ["omst", "romst"])
@pytest.mark.parametrize("option", ["--gamma=0", "--device=pi", "--model=paper"])
def test_the_plan_is_the_same_where_many_nodes_share_a_spot(release, algorithm, option):
    layout = "x,y\n" + "".join(f"{i % 3 * 20},{i % 2 * 15}\n" for i in range(300))
    command = ["mlstc", "plan", "-", "--algorithm", algorithm, option]
    assert_none(changes(*(build.json(*command, stdin=layout) for build in (release, TODAY))),
                release)


@pytest.mark.parametrize("options", OPTIONS)
def test_the_plan_is_the_same(release, cases, options):
    problems, compared = [], set()
    for algorithm, layout in cases:
        command = ["mlstc", "plan", layout.path, f"--algorithm={algorithm}", "--json",
                   *(word.replace("LINKS", str(layout.links)) for word in options.split())]
        old = release.run(*command)
        if old.returncode != 0 and options:
            continue  # Not every algorithm takes every option.
        plan = json.loads(old.stdout)
        assert plan.get("optimal", True), f"{algorithm} ran out of time on {layout.path.name}"
        new = TODAY.run(*command)
        found = [new.stderr.strip()] if new.returncode else changes(plan, json.loads(new.stdout))
        if found:
            problems.append(f"{algorithm} on {layout.path.name}: {'; '.join(found[:4])}")
        compared.add(algorithm)
    assert_none(problems, release)
    assert {"mst", "romst-plus"} <= compared
