"""The example's tables."""

from typing import Mapping, Sequence

from .measure import Delivery, Pair

Powers = Mapping[str, int]


def table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "".join("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) + "\n"
                   for row in rows)


def delivery(result: Delivery) -> str:
    text = (f"{result.pairs - len(result.lost)} of {result.pairs} pairs ping within "
            f"{result.seconds:.0f} s; then {result.answered} of {result.sent} pings return")
    return text + "".join(f"; no answer {a} - {b}" for a, b in result.lost[:5])


def links(before: Mapping[Pair, int], after: Mapping[Pair, int], full: Powers, planned: Powers,
          needed: set[frozenset[str]]) -> str:
    """wmediumd gives a link the power of its later station, so that one's change is expected."""
    rows = [["link", "in plan", "before", "expected", "after"]]
    for pair in {**before, **after}:
        later = pair[1]
        expected = before[pair] + planned[later] - full[later] if pair in before else "-"
        rows.append([" - ".join(pair), "yes" if frozenset(pair) in needed else "no",
                     str(before.get(pair, "-")), str(expected), str(after.get(pair, "gone"))])
    return table(rows)


def powers(stages: Mapping[str, Powers]) -> str:
    names = next(iter(stages.values()))
    return table([["station", *stages],
                  *([name, *(str(stage[name]) for stage in stages.values())] for name in names)])
