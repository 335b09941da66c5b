"""Plans that a release's mlstc saved read back as layouts."""

import pytest

from compat.plans import assert_read_alike


@pytest.mark.parametrize("suffix", ["json", "csv", "netjson"])
@pytest.mark.parametrize("layout", ["grid", "degrees"])
@pytest.mark.parametrize("option", ["--gateway=n3", "--model=paper"])
def test_a_saved_plan_opens_whole(release, layouts, folder, suffix, layout, option):
    command = ["mlstc", "plan", layouts[layout].path, "--algorithm=mst", option]
    release.output(*command, "--output", folder / f"plan.{suffix}")
    ids = [node["id"] for node in release.json(*command)["nodes"]]
    assert_read_alike(release, ids, folder / f"plan.{suffix}")


@pytest.mark.parametrize("suffix", ["json", "csv", "netjson"])
def test_ids_that_need_quoting_come_back_as_they_were(release, folder, suffix):
    release.output("mlstc", "plan", "-", "--output", folder / f"plan.{suffix}",
                   stdin='id,x,y\n=sum,0,0\n"a, ""b""",20,0\nKüche,45,0\n')
    assert_read_alike(release, ["=sum", 'a, "b"', "Küche"], folder / f"plan.{suffix}")
