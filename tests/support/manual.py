"""The commands that the manual gives, so that tests can run them as written."""

import re

from support.programs import ROOT


def first_steps(page):
    """The commands of each step of "The first five minutes", by the step's name."""
    section = (ROOT / "docs" / page).read_text().split("## The first five minutes")[1]
    _, *parts = re.split(r"^\*\*(.+?)\.?\*\*", section.split("\n## ")[0], flags=re.MULTILINE)
    return {name: "\n".join(re.findall(r"^    (.+)", text, re.MULTILINE))
            for name, text in zip(parts[::2], parts[1::2])}
