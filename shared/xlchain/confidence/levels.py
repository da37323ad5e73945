"""q-values for CSMs, peptide pairs, residue pairs and protein pairs.

True CSMs merge into few links and false ones do not, so the error grows from level to level. Each
level therefore merges targets and decoys alike and counts them again. Every level starts from all
the rows, so no q-value depends on the FDR that was asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import FALSE_TARGETS, q_values
from xlchain.confidence.settings import FdrSettings
from xlchain.formats.csm_columns import PRODUCTS
from xlchain.formats.links import BETWEEN, PAIR_PRODUCTS, SELF


@dataclass(frozen=True)
class Group:
    """Rows whose error is estimated together. `name` is self, between, crosslink or a product."""

    name: str
    rows: np.ndarray
    is_pair: bool


@dataclass(frozen=True)
class Items:
    """One group at one level. `of_row` leads from the group's rows to the other arrays."""

    of_row: np.ndarray
    score: np.ndarray
    decoys: np.ndarray
    counted: np.ndarray
    """False for an item that gets its q-value from the others and adds nothing to theirs."""

    @property
    def targets(self) -> np.ndarray:
        return self.counted & (self.decoys == 0)

    def q_values(self, estimator: str) -> np.ndarray:
        return q_values(
            self.score, self.targets, FALSE_TARGETS[estimator][self.decoys] * self.counted
        )


def groups_of(matches: Matches, settings: FdrSettings) -> list[Group]:
    found = (
        Group(name, np.flatnonzero(members & matches.kept), is_pair)
        for name, members, is_pair in _members(matches, settings)
    )
    return [group for group in found if len(group.rows)]


def _members(matches: Matches, settings: FdrSettings) -> Iterator[tuple[str, np.ndarray, bool]]:
    for product in PRODUCTS:
        members = matches.of_product(product)
        if product == "crosslink" and settings.separate_classes:
            yield SELF, members & ~matches.between, True
            yield BETWEEN, members & matches.between, True
        else:
            yield product, members, product in PAIR_PRODUCTS


def items_of(matches: Matches, group: Group, score: np.ndarray, level: int, combine: str) -> Items:
    rows = group.rows
    _, first, of_row = np.unique(matches.items[level][rows], return_index=True, return_inverse=True)
    # Decoys do not model a mono-link that passes for two adjacent peptides, so such a pair must not
    # dilute the others' error. A TD pair is a plain error wherever it lies.
    counts = ~matches.adjacent[rows] | (matches.decoys[rows] == 1)
    counted = np.bincount(of_row, counts) > 0
    speaks = counts | ~counted[of_row]
    values = score[rows][speaks]
    if combine == "squares" and level:
        combined = np.sqrt(np.bincount(of_row[speaks], (values - min(score.min(), 0)) ** 2))
    else:
        combined = np.full(len(first), -np.inf)
        np.maximum.at(combined, of_row[speaks], values)
    return Items(of_row, combined, matches.decoys[rows][first], counted)
