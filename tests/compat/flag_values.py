"""The values with which to try each of a release's flags."""

from support.help import config_examples, defaults, flags, flags_with_a_value


def samples(release, command, layout, folder):
    """One value for each flag. It comes from the release's annotated config or its help; the table
    here is for the flags for which neither has one that a test can use."""
    if not (folder / "key").exists():
        release.output("mlstcctl", "keygen", "--output", folder / "key")
    (folder / "empty").write_text("")
    (folder / "demand.csv").write_text("from,to,mbps\nn1,n2,1\n")
    examples = config_examples(release.source / "deploy/debian/mlstcd.conf")
    return {**{f"--{key}": value for key, value in examples.items()}, **defaults(*command),
            "--algorithms": "mst,romst", "--config": folder / "empty",
            "--control-socket": folder / "absent.sock", "--duration": "2s", "--figures": "6,7",
            "--format": "csv", "--gateway": "n1", "--key-file": folder / "key",
            "--links": layout.links, "--max-range": "100", "--output": "output",
            "--position-file": folder / "position", "--scenario": folder / "empty",
            "--socket": folder / "absent.sock", "--state-dir": folder / "state",
            "--time-limit": "10", "--timeout": "0", "--pause-file": folder / "pause",
            "--instance": "main", "--demand": folder / "demand.csv", "--plot": "plot.svg",
            "--rate-table": release.source / "examples/rates.csv"}


def values_by_flag(release, program, subcommand, layout, folder):
    """Gives each flag's sample value, or None for a switch."""
    values = {}
    for command in ([release.bin / program], [release.bin / program, *subcommand]):
        known, valued = samples(release, command, layout, folder), flags_with_a_value(*command)
        unknown = sorted(valued - known.keys())
        assert not unknown, f"{release.name}: add a sample for {unknown} to {__file__}"
        values |= {flag: known[flag] if flag in valued else None for flag in flags(*command)}
    assert "--version" in values, f"no flags were found in the help of {release.name}'s {program}"
    return dict(sorted(values.items()))
