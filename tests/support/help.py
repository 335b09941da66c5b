"""Reads what a program says of itself, in --help and in its annotated config."""

import re

from support.programs import output


def flags(*command):
    return set(re.findall(r"^  (?:-h,)?(--[\w-]+)", output(*command, "--help"), re.M))


def flags_with_a_value(*command):
    return set(re.findall(r"^  (--[\w-]+) \S", output(*command, "--help"), re.M))


def defaults(*command):
    """For each flag whose line ends with one word in brackets."""
    return dict(re.findall(r"^  (--[\w-]+) .*\(([\w.-]+)\)$", output(*command, "--help"), re.M))


def commands(program):
    return re.findall(r"^  (\S+)", output(program, "--help").partition("Subcommands:")[2], re.M)


def config_examples(path):
    """Each key's value, whether or not its line is commented out."""
    return dict(re.findall(r"^#?([a-z][\w-]*) = (.*)", path.read_text(), re.M))
