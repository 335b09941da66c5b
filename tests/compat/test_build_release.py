"""build-release, in small repositories whose release builds three shell scripts."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.git import commit_all, git

SCRIPT = "tests/compat/build-release"
BUILD = """#!/bin/sh -e
cd "$(dirname "$0")/.."
mkdir -p build/release/bin
for name in mlstcd mlstcctl mlstc; do
    printf '#!/bin/sh\\n' | install /dev/stdin build/release/bin/$name
done
[ -z "$FAIL" ]
"""


@pytest.fixture
def project(tmp_path):
    """Gives a clone, and its first commit, which is also its release."""
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    clone = tmp_path / "clone"
    (clone / "deploy").mkdir(parents=True)
    (clone / "deploy/build").write_text(BUILD)
    (clone / "deploy/build").chmod(0o755)
    first = commit_all(clone)
    (clone / SCRIPT).parent.mkdir(parents=True)
    script = Path(shutil.copy(Path(__file__).with_name("build-release"), clone / SCRIPT))
    script.write_text(re.sub(r"first_commit=\w+", f"first_commit={first}", script.read_text()))
    commit_all(clone)
    return clone, first


@pytest.fixture
def build(tmp_path):
    return lambda tree, commit, **variables: subprocess.run(
        [tree / SCRIPT, commit], text=True, capture_output=True,
        env={**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), **variables})


def test_a_build_is_kept_only_when_whole_and_only_while_it_runs(project, build):
    assert build(*project, FAIL="yes").returncode == 1
    done = build(*project)
    folder = Path(done.stdout.strip())
    assert "Building" in done.stderr and folder.name == project[1]
    assert not (folder / "source/build").exists()
    again = build(*project)
    assert (again.stdout, again.stderr) == (done.stdout, "")
    (folder / "bin/mlstc").write_text("#!/bin/sh\nexit 127\n")
    assert "Building" in build(*project).stderr


def test_runs_at_the_same_time_share_one_build(project, build):
    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(lambda _: build(*project), range(4)))
    assert [done.returncode for done in runs] == [0] * 4
    assert sum("Building" in done.stderr for done in runs) == 1


def test_a_mistyped_commit_is_a_failure(project, build):
    done = build(project[0], "0123abc")
    assert done.returncode == 1 and "no commit 0123abc" in done.stderr


@pytest.mark.parametrize("kind, reason", [
    ("tarball", "not a git clone"), ("in another repository", "not a git clone"),
    ("imported", "lacks the project's history"), ("shallow", "shallow")])
def test_without_the_history_it_says_that_it_is_skipped(project, build, tmp_path, kind, reason):
    clone, first = project
    copy = tmp_path / "outer/copy"
    git(tmp_path, "clone", "--quiet", "--depth=1", clone.as_uri(), copy)
    if kind != "shallow":
        shutil.rmtree(copy / ".git")
    if kind in ("in another repository", "imported"):
        commit_all(copy if kind == "imported" else copy.parent)
    done = build(copy, first)
    assert (done.returncode, done.stdout) == (0, "")
    assert done.stderr.startswith("skipped: ") and reason in done.stderr
