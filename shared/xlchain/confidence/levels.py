"""CSMs, peptide pairs, residue pairs and protein pairs, in the groups that share an error rate.

True CSMs merge into few links and false ones do not, so the error grows from level to level. Each
level therefore merges targets and decoys alike and counts them again. Every level starts from all
the rows, so no q-value depends on the FDR that was asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import Counts
from xlchain.confidence.settings import FdrSettings
from xlchain.formats.csm_columns import PRODUCTS
from xlchain.formats.links import BETWEEN, SELF

_LOWEST_SHARE_OF_RANGE = 0.1
"""Where the lowest score is moved before squaring, so that results compare with xifdr 3's."""


@dataclass(frozen=True)
class Group:
    """Rows whose error is estimated together. `name` is self, between or their product."""

    name: str
    rows: np.ndarray


@dataclass(frozen=True)
class Items:
    """One group at one level. `of_row` leads from the group's rows to its items."""

    of_row: np.ndarray
    decoys: np.ndarray
    counts: Counts


def groups_of(matches: Matches, settings: FdrSettings) -> list[Group]:
    found = (
        Group(name, np.flatnonzero(members & matches.kept))
        for name, members in _members(matches, settings)
    )
    return [group for group in found if len(group.rows)]


def _members(matches: Matches, settings: FdrSettings) -> Iterator[tuple[str, np.ndarray]]:
    for product in PRODUCTS:
        members = matches.of_product(product)
        if product == "crosslink" and settings.separate_classes:
            yield SELF, members & ~matches.between
            yield BETWEEN, members & matches.between
        elif product in ("looplink", "monolink") and settings.estimator == "maxlynx":
            if product == "monolink":
                yield "monolink and looplink", members | matches.of_product("looplink")
        else:
            yield product, members


def items_of(matches: Matches, group: Group, score: np.ndarray, level: int, combine: str) -> Items:
    """`level` is an index into LEVELS."""
    rows = group.rows
    _, first, of_row = np.unique(matches.items[level][rows], return_index=True, return_inverse=True)
    counted = np.bincount(of_row, matches.counted[rows]) > 0
    # An item that counts takes its score only from rows that count.
    speaks = matches.counted[rows] | ~counted[of_row]
    values = score[rows][speaks]
    if combine == "squares" and level:
        alike = score[matches.kept & (matches.is_pair == matches.is_pair[rows[0]])]
        positive = values - alike.min() + _LOWEST_SHARE_OF_RANGE * np.ptp(alike)
        combined = np.sqrt(np.bincount(of_row[speaks], positive**2))
    else:
        combined = np.full(len(first), -np.inf)
        np.maximum.at(combined, of_row[speaks], values)
    decoys = matches.decoys[rows][first]
    return Items(of_row, decoys, Counts.of(combined, decoys, counted))
