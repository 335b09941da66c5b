"""What must be equal for two outputs of mlstc plan to be the same plan."""

import pytest

from compat.builds import TODAY


def essence(plan):
    nodes = {f"{key} of {node['id']}": node.get(key) for node in plan["nodes"]
             for key in ("power_dbm", "range", "load", "min_power_dbm", "max_power_dbm", "gateway")}
    links = {f"link {' - '.join(sorted(link))}": True for link in plan["links"]}
    return {**nodes, **links, "e_max": plan["e_max"], "left_out": " ".join(plan["left_out"])}


def changes(old_plan, new_plan):
    old, new = essence(old_plan), essence(new_plan)
    return [f"{key} was {old.get(key)} and is {new.get(key)}" for key in {**old, **new}
            if new.get(key) != pytest.approx(old.get(key))]


def assert_read_alike(release, ids, *arguments):
    """Both sides find these nodes in the files, and make the same plan from them."""
    old, new = (build.json("mlstc", "plan", *arguments, "--algorithm=romst")
                for build in (release, TODAY))
    assert {node["id"] for node in new["nodes"]} == set(ids)
    assert old["links"]
    assert not (found := changes(old, new)), f"{arguments}: {'; '.join(found)}"
