"""What passed at each level, and what a reader must be warned of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlchain.confidence.settings import LEVELS, FdrSettings
from xlchain.formats.tables.links import BETWEEN, SELF

_CROSSLINK_GROUPS = {SELF: "self links", BETWEEN: "between links", "crosslink": "cross-links"}
_ITEMS = dict(zip(LEVELS, ("CSMs", "peptide pairs", "residue pairs", "protein pairs"), strict=True))


@dataclass(frozen=True)
class Tally:
    """The items of one group and level whose q-value passes. Single peptides have no DD."""

    level: str
    group: str
    tt: int
    td: int
    dd: int
    adjacent: int
    """Those of `tt` that are adjacent peptides, and so took no part in the estimate."""

    @property
    def counted(self) -> int:
        return self.tt - self.adjacent

    def record(self) -> dict[str, Any]:
        counts = {"TT": self.tt, "TD": self.td, "DD": self.dd, "adjacent": self.adjacent}
        return {"level": self.level, "class": self.group, **counts}


def summary_lines(tallies: list[Tally], settings: FdrSettings) -> Iterator[str]:
    if not tallies:
        yield "there are no matches to assess"
        return
    header = [f"TT/TD/DD at {_percent(settings.fdr)} FDR", *_ITEMS.values()]
    rows: dict[str, list[str]] = {}
    for tally in tallies:
        rows.setdefault(tally.group, [tally.group]).append(f"{tally.tt}/{tally.td}/{tally.dd}")
    table = [header, *rows.values()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *cells in table:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
    if adjacent := sum(tally.adjacent for tally in tallies if tally.level == "csm"):
        yield f"{adjacent} of these CSMs join adjacent peptides, and may be mono-links"


def warnings_of(tallies: list[Tally], settings: FdrSettings) -> Iterator[str]:
    """About cross-links, at the levels that decide what is accepted."""
    deciding = LEVELS[: LEVELS.index(settings.level) + 1]
    csms = [t.tt for t in tallies if t.group in _CROSSLINK_GROUPS and t.level == "csm"]
    if csms and not any(csms):
        yield (
            f"no cross-link passes an FDR of {_percent(settings.fdr)}: the targets are too few, "
            "or score no better than the decoys"
        )
    for group, name in _CROSSLINK_GROUPS.items():
        levels = [t for t in tallies if t.group == group and t.level in deciding]
        passed = [t for t in levels if t.tt]
        if passed and (empty := next((t for t in levels if not t.tt), None)):
            yield (
                f"{name}: {passed[0].tt} {_ITEMS[passed[0].level]} pass but no "
                f"{_ITEMS[empty.level]}, so none is accepted; see them with a higher --fdr"
            )
        elif settings.fdr and (few := [t for t in passed if t.counted * settings.fdr < 1]):
            counts = ", ".join(f"{t.counted} {_ITEMS[t.level]}" for t in few)
            yield (
                f"{name}: too few ({counts}) for decoys to resolve an FDR of "
                f"{_percent(settings.fdr)}, which takes {math.ceil(1 / settings.fdr)}; "
                "the true error may be higher, so check their spectra"
            )
        if odd := next((t for t in passed if t.td <= t.dd > t.counted * settings.fdr), None):
            yield (
                f"{name}: {odd.dd} DD but only {odd.td} TD among the {_ITEMS[odd.level]} that "
                "pass, where chance gives at least two TD for each DD; the FDR is uncertain"
            )


def _percent(fraction: float) -> str:
    return f"{fraction * 100:g}%"
