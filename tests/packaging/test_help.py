"""The man pages, the completion and the annotated config, against the programs' own --help."""

import re
import shlex
import subprocess

import pytest

from support.help import commands, config_examples, defaults, flags
from support.programs import ROOT, output, sh

PROGRAMS = ["mlstcd", "mlstcctl", "mlstc"]
# These act once, or are set by the unit.
NOT_IN_CONFIG = {"--help", "--version", "--config", "--check-config", "--restore",
                 "--wait-for-interface", "--state-dir", "--control-socket", "--pause-file"}


def complete(root, program, *words):
    script = f"""
        . {root}/usr/share/bash-completion/completions/{program}
        COMP_WORDS=({shlex.join([program, *words])}) COMP_CWORD={len(words)}
        _mlstc_complete {root}/usr/bin/{program} "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"
        echo "${{COMPREPLY[@]}}" """
    return set(sh("bash", "-c", script).split())


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_man_page_is_sound_and_has_every_command_and_flag(unpacked, program):
    source = sh("zcat", unpacked / f"usr/share/man/man1/{program}.1.gz")
    page = sh("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n", input=source,
              stderr=subprocess.STDOUT)
    assert "troff:" not in page and "SEE ALSO" in page
    tags = set(re.findall(r"^ +(?:-h,)?(--[\w-]+)", page, re.M))
    assert flags(program) <= tags
    for command in commands(program):
        assert f"{program} {command} [OPTIONS]" in page and flags(program, command) <= tags


@pytest.mark.parametrize("program", PROGRAMS)
def test_completion_offers_every_command_and_flag(unpacked, program):
    assert complete(unpacked, program, "--") == flags(program)
    assert complete(unpacked, program, "") == set(commands(program))
    for command in commands(program):
        assert complete(unpacked, program, command, "--") >= flags(program, command)


def test_completion_knows_values_from_commands(unpacked):
    assert "lo" in complete(unpacked, "mlstcd", "--interface", "")
    assert complete(unpacked, "mlstc", "plan", "--algorithm", "opt-t") == {"opt-tree"}
    assert complete(unpacked, "mlstcctl", "--socket", "") == set()
    assert complete(unpacked, "mlstcctl", "--json", "sta") == {"status"}


@pytest.fixture
def settings(unpacked):
    return config_examples(unpacked / "etc/mlstcd/mlstcd.conf")


def test_the_config_shows_every_key(settings):
    assert {f"--{key}" for key in settings} == flags("mlstcd") - NOT_IN_CONFIG


def test_each_line_of_the_config_is_accepted(settings, folder):
    del settings["key-file"]
    settings["rate-table"] = ROOT / "examples/rates.csv"
    for key, value in settings.items():
        (folder / "config").write_text(f"{key} = {value}\n")
        assert "sound" in output("mlstcd", "--config", folder / "config", "--check-config",
                                 "--interface=lo", "--insecure")


def test_the_config_shows_the_real_defaults(settings):
    shown = defaults("mlstcd")
    assert len(shown) > 10
    assert {flag: settings[flag.removeprefix("--")] for flag in shown} == shown
