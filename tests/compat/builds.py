"""The two sides of each comparison: a release, and today's programs."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from support.programs import BIN, ROOT, output, run

RELEASES = Path(__file__).with_name("releases").read_text().split()
assert RELEASES, "tests/compat/releases names no commit"


@dataclass(frozen=True)
class Build:
    name: str
    bin: Path
    source: Path

    def run(self, program, *arguments, **options):
        return run(self.bin / program, *arguments, **options)

    def output(self, program, *arguments, **options):
        return output(self.bin / program, *arguments, **options)

    def json(self, program, *arguments, **options):
        return json.loads(self.output(program, *arguments, "--json", **options))

    def docs(self):
        return "\n".join(page.read_text() for page in sorted(self.source.glob("docs/*.md")))

    def choices(self, *command, flag, limits=False, **options):
        """The words that a flag takes: those that the program names when it refuses a bad value,
        and then accepts. With `limits`, also the numbers that it names as the ends of a range."""
        def refusal(value):
            done = self.run(*command, f"{flag}={value}", **options)
            return done.stderr if done.returncode == 2 else None

        words = re.findall(r"[\w.-]*\w", refusal("?") or "")
        return [word for word in dict.fromkeys(words)
                if (limits or word[0].isalpha() or len(word) == 1) and refusal(word) is None]

    def daemon_algorithms(self):
        names = self.choices("mlstcd", "--check-config", "--interface=lo", "--insecure",
                             flag="--algorithm")
        assert "romst" in names, f"the algorithms of {self.name} were not found: {names}"
        return names

    def exact_algorithms(self, small_layout):
        """Those that mlstc has and the daemon lacks."""
        names = self.choices("mlstc", "plan", small_layout, flag="--algorithm")
        assert "opt-tree" in names, f"the algorithms of {self.name} were not found: {names}"
        return sorted(set(names) - set(self.daemon_algorithms()))


TODAY = Build("today", BIN.resolve(), ROOT)


def release_in(folder):
    """The folder is one that build-release has filled."""
    return Build(f"release {folder.name[:7]}", folder / "bin", folder / "source")
