"""The rows of a CSM table as arrays: what each one is, and which ones are the same link."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.confidence.settings import FdrSettings
from xlchain.formats.csm_columns import PRODUCTS
from xlchain.formats.csm_table import CsmTable
from xlchain.formats.links import BETWEEN, LINK_COLUMNS, PAIR_PRODUCTS, Key, Link, link_of_cells


@dataclass(frozen=True)
class Matches:
    """Each array has an entry for each row."""

    product: np.ndarray
    """An index into PRODUCTS."""
    between: np.ndarray
    decoys: np.ndarray
    items: tuple[np.ndarray, ...]
    """For each level, a number that the rows of one item share."""
    adjacent: np.ndarray
    kept: np.ndarray
    """False where a filter removes the row."""
    numbers: dict[str, np.ndarray]
    """The numeric columns that were asked for; an empty cell is NaN."""

    def of_product(self, *names: str) -> np.ndarray:
        return np.isin(self.product, [PRODUCTS.index(name) for name in names])

    @property
    def is_pair(self) -> np.ndarray:
        return self.of_product(*PAIR_PRODUCTS)


def read_matches(table: CsmTable, numeric: Sequence[str], settings: FdrSettings) -> Matches:
    count = len(table.lines)
    facts = np.zeros((count, 7), np.int32)
    numbers = {name: np.empty(count) for name in numeric}
    adjacent = np.zeros(count, bool)
    names = [*LINK_COLUMNS, *numeric, *({"adjacent"} & set(table.columns))]
    peptides: dict[Key, int] = {}
    residues: dict[Key, int] = {}
    proteins: dict[Key, int] = {}
    start = 0
    for block in table.column_blocks(names):
        cells = dict(zip(names, block, strict=True))
        rows = slice(start, start := start + len(block[0]))
        links = map(link_of_cells, *block[: len(LINK_COLUMNS)])
        facts[rows] = [
            (
                PRODUCTS.index(product),
                link.link_class == BETWEEN,
                link.decoys,
                peptides.setdefault(link.peptide_pair, len(peptides)),
                residues.setdefault(link.residue_pair, len(residues)),
                proteins.setdefault(link.protein_pair, len(proteins)),
                _passes(link, product, alpha, beta, settings),
            )
            for link, product, alpha, beta in zip(
                links, cells["product"], cells["sequence1"], cells["sequence2"], strict=True
            )
        ]
        for name, values in numbers.items():
            values[rows] = _floats(cells[name])
        if "adjacent" in cells:
            adjacent[rows] = [cell == "true" for cell in cells["adjacent"]]
    product, between, decoys, peptide, residue, protein, passes = facts.T.copy()
    is_crosslink = product == PRODUCTS.index("crosslink")
    adjacent &= is_crosslink
    kept = (passes > 0) & (settings.keep_adjacent | ~adjacent)
    kept &= ~is_crosslink | (np.bincount(residue, kept)[residue] >= settings.min_csms)
    items = (np.arange(count), peptide, residue, protein)
    return Matches(product, between > 0, decoys, items, adjacent, kept, numbers)


def _passes(link: Link, product: str, alpha: str, beta: str, settings: FdrSettings) -> bool:
    if settings.min_distance and product == "crosslink":
        distance = link.sequence_distance
        if distance is not None and distance < settings.min_distance:
            return False
    return min(len(alpha), len(beta or alpha)) >= settings.min_peptide_length


def _floats(cells: list[str]) -> list[float]:
    return [float(cell) if cell else math.nan for cell in cells]
