"""Installs mlstcd_mininet with pip, offline, and leaves nothing in this checkout."""

import shutil

from support.git import commit_all
from support.programs import ROOT, sh

PYTHON = "/usr/bin/python3"


def copy_checkout(folder):
    """The files that pip needs, as a git repository."""
    shutil.copytree(ROOT / "deploy", folder / "deploy")
    for name in ("pyproject.toml", "setup.cfg", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    commit_all(folder)
    return folder


def pip_install(what, target):
    sh(PYTHON, "-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation",
       "--no-cache-dir", "--target", target, what)
    return target
