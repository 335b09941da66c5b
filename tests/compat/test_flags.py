"""Every flag in a release's help is tried on both sides. Today's help is not read, so it may
change, and may leave out an old spelling that is still accepted."""

import tempfile

import pytest

from compat.builds import TODAY
from compat.differences import assert_none
from compat.flag_values import values_by_flag
from support.help import commands

BAD_USAGE = 2


def least_arguments(program, subcommand, layout, folder):
    """With these the command gets past its usage checks, and ends at once. mlstcctl finds no
    daemon, and doctor no config."""
    if program == "mlstcd":
        return ["--check-config", "--interface=lo", "--insecure"]
    if program == "mlstcctl":
        more = {"wait": ["--timeout=0"], "doctor": ["--config", folder / "absent.conf"]}
        return ["--socket", folder / "absent.sock", *more.get(subcommand, [])]
    more = {"calibrate": ["--links", layout.links], "simulate": ["--duration=1s"]}
    return [layout.path, *more.get(subcommand, [])]


def invocations(release, program, subcommand, layout, folder):
    """Yields, for each use of a flag, its own words and the whole command."""
    name = [program, *subcommand]
    base = [*name, *least_arguments(program, "".join(subcommand), layout, folder)]
    yield name, base
    for flag, sample in values_by_flag(release, program, subcommand, layout, folder).items():
        others = base
        if flag == "--max-range":
            others = [*base, "--model=paper"]
        elif flag == "--sweep":
            others = [*name, "--figures=7", "--trials=1", "--search-effort=0"]
        elif flag == "--config" and program == "mlstcctl":
            sample = folder / "absent.conf"
        if sample is None:
            yield [*name, flag], [*others, flag]
            continue
        choices = release.choices(*others, flag=flag, limits=program == "mlstcd", cwd=folder)
        for value in dict.fromkeys([sample, *choices]):
            yield [*name, flag, value], [*others, flag, value]


@pytest.mark.parametrize("program", ["mlstcd", "mlstcctl", "mlstc"])
def test_every_command_flag_and_choice_is_still_accepted(release, program, layouts, folder):
    def outcome(build, command):
        with tempfile.TemporaryDirectory(dir=folder) as empty:
            return build.run(*command, cwd=empty)

    subcommands = [[name] for name in commands(release.bin / program)]
    assert subcommands or program == "mlstcd", f"no commands were found in {program}'s help"
    problems, tried = [], []
    for subcommand in subcommands or [[]]:
        for words, command in invocations(release, program, subcommand, layouts["small"], folder):
            use = " ".join(map(str, words))
            old, new = outcome(release, command), outcome(TODAY, command)
            assert old.returncode != BAD_USAGE, (
                f"{release.name} itself refuses {use}; teach this test to use it: {old.stderr}")
            if new.returncode != old.returncode:
                problems.append(f"{use}: exit status {new.returncode}, not {old.returncode}: "
                                + new.stderr.strip())
            tried.append(use)
    assert_none(problems, release)
    # These show that the release's flags and their choices were found.
    assert {"mlstcd": "mlstcd --log-level debug", "mlstcctl": "mlstcctl wait --members 1",
            "mlstc": "mlstc plan --format netjson"}[program] in tried
