"""The counts of a result. Each is the number of distinct items among the accepted rows."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.confidence.levels import Group
from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import TT, most_false
from xlchain.confidence.settings import LEVELS, PROTEIN_PAIR, RESIDUE_PAIR, FdrSettings
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import BETWEEN, SELF
from xlchain.formats.tables.tsv import decode_list

CROSSLINK_GROUPS = {SELF: "self links", BETWEEN: "between links", "crosslink": "cross-links"}


@dataclass(frozen=True)
class Tally:
    """One group at one level. Single peptides have no DD."""

    level: str
    group: str
    tt: int
    td: int
    dd: int
    adjacent: int
    """Those of `tt` that only adjacent peptides show, and so took no part in the estimate."""
    highest_q: float
    """Of `tt`, at this level."""
    passing: int
    """The targets that pass this level, whatever the other levels say."""

    def record(self) -> dict[str, Any]:
        counts = {"TT": self.tt, "TD": self.td, "DD": self.dd, "adjacent": self.adjacent}
        return {"level": self.level, "class": self.group, **counts}


def count_accepted(
    matches: Matches,
    groups: list[Group],
    q: np.ndarray,
    accepted: np.ndarray,
    settings: FdrSettings,
) -> list[Tally]:
    """`q` is by level and row."""
    tallies = []
    for group in groups:
        for number, level in enumerate(LEVELS):
            rows = group.rows[matches.names_proteins[group.rows] | (number != PROTEIN_PAIR)]
            items, decoys, taken = matches.items[number][rows], matches.decoys[rows], accepted[rows]
            tt, td, dd = (_distinct(items, taken & (decoys == kind)) for kind in range(3))
            targets, values = decoys == TT, q[number, rows]
            adjacent = tt - _distinct(items, taken & targets & matches.counted[rows])
            highest = float(values[taken & targets].max(initial=0))
            passing = _distinct(items, targets & (values <= settings.fdr))
            tallies.append(Tally(level, group.name, tt, td, dd, adjacent, highest, passing))
    return tallies


def _distinct(items: np.ndarray, chosen: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(items[chosen])))


def possibly_wrong(tallies: list[Tally]) -> dict[str, Any]:
    """Of the accepted cross-linked residue pairs: the number expected, and what decoys allow."""
    links = [t for t in tallies if t.group in CROSSLINK_GROUPS and t.level == LEVELS[RESIDUE_PAIR]]
    accepted, expected = sum(t.tt for t in links), sum(t.tt * t.highest_q for t in links)
    most = max(most_false(sum(max(t.td - t.dd, t.dd) for t in links)), int(np.ceil(expected)))
    return {"of": accepted, "expected": round(expected, 1), "at_most": min(most, accepted)}


def added_by_second_look(table: CsmTable, matches: Matches, accepted: np.ndarray) -> dict[str, Any]:
    """The accepted cross-link CSMs that needed it, in all and by what it found."""
    rows = np.flatnonzero(accepted & matches.of_product("crosslink") & (matches.decoys == TT))
    cells: Counter[str] = Counter()
    if "second_look" in table.columns:
        column = table.columns.index("second_look")
        cells.update(table.lines[row].split("\t", column + 1)[column] for row in rows.tolist())
    del cells[""]
    found: Counter[str] = Counter()
    for cell, count in sorted(cells.items()):
        found.update(dict.fromkeys(decode_list(cell), count))
    return {"csms": cells.total(), "found": dict(found.most_common())}
