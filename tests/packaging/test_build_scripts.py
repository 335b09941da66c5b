"""The build scripts say at once what is missing."""

import os
import shutil
import subprocess

import pytest

from support.emulation import STATIC_EMULATORS
from support.programs import ROOT, sh


@pytest.fixture
def script(tmp_path):
    """Runs one of ours with no programs but the shell's basics and these stand-ins."""
    def run(*command, **stand_ins):
        for name in ("awk", "dirname", "env", "fold", "realpath", "rm", "sed"):
            if not (tmp_path / name).exists():
                (tmp_path / name).symlink_to(shutil.which(name))
        for name, body in stand_ins.items():
            path = tmp_path / name.replace("_", "-")
            path.write_text(f"#!/bin/sh\n{body}\n")
            path.chmod(0o755)
        return subprocess.run([ROOT / command[0], *command[1:]], text=True, capture_output=True,
                              env={"PATH": str(tmp_path), "HOME": str(tmp_path)})
    return run


@pytest.mark.parametrize("words", [[], ["mips"], ["mips_24kc mipsel_24kc"], ["*"], ["NAME..."]])
def test_an_unknown_target_gets_the_list(script, words):
    done = script("deploy/static", *words)
    assert done.returncode == 2 and set(STATIC_EMULATORS) <= set(done.stderr.split())


def test_with_no_fit_zig_and_no_micromamba_it_names_both(script):
    done = script("deploy/static", "mips_24kc")
    assert done.returncode == 1 and "zig 0.15" in done.stderr and "micromamba" in done.stderr
    assert "on PATH is 0.13.0" in script("deploy/static", "x86_64", zig="echo 0.13.0").stderr


def test_a_fit_zig_is_used_and_otherwise_the_pinned_one_is_installed(script, tmp_path):
    find = "deploy/static-build/find-zig"
    assert script(find, zig="echo 0.15.1", micromamba="exit 1").stdout == f"{tmp_path}/zig\n"
    done = script(find, zig="echo 0.16.0", micromamba='echo "$@"')
    assert "--override-channels --channel conda-forge zig=0.15.2" in done.stderr
    assert done.stdout == f"{tmp_path}/.cache/mlstcd-zig-0.15.2/bin/zig\n"


@pytest.mark.skipif(os.geteuid() != 0, reason="it would ask for sudo")
def test_a_package_that_apt_knows_but_cannot_install_is_named(script):
    done = script("deploy/install-packages", "--only", "here", "gone", dpkg_query="exit 1",
                  apt_get='case "$*" in *install*) echo installing >&2 ;; esac',
                  apt_cache='[ $2 = here ] && echo "Candidate: 1.0" || echo "Candidate: (none)"')
    assert done.returncode == 1 and "do not have: gone\n" in done.stderr
    assert "installing" not in done.stderr


def test_a_failed_suite_ends_at_once_and_the_later_ones_still_run(tmp_path):
    for path, body in {"deploy/install-packages": '[ "$5" != clang-format ]',
                       "deploy/build": ":", "tests/lint": "echo linted",
                       "build/test/bin/fault_campaign": "echo judged"}.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / path).chmod(0o755)
    done = subprocess.run([shutil.copy(ROOT / "tests/run", tmp_path / "tests"), "lint", "faults"],
                          text=True, capture_output=True)
    assert "linted" not in done.stdout and "judged" in done.stdout
    assert done.returncode == 1 and done.stdout.endswith(" s: lint\n")


def test_the_demo_builds_all_that_cpack_needs(tmp_path):
    """With no target named, the man pages are built too."""
    deploy = tmp_path / "deploy"
    deploy.mkdir()
    for name in "install-packages", "build":
        (deploy / name).symlink_to(shutil.which("echo"))
    (deploy / "demo_cluster.py").write_text("")
    environment = {name: value for name, value in os.environ.items() if name != "MLSTC_BIN"}
    assert sh(shutil.copy(ROOT / "deploy/demo", deploy), env=environment).split() == ["release"]
