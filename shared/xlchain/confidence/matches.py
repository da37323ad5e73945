"""The rows of a CSM table as arrays: what each one is, and which ones are the same link."""

import functools
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.masses import leucine_form
from xlchain.confidence.qvalues import TD
from xlchain.confidence.settings import FdrSettings
from xlchain.errors import XlchainError
from xlchain.formats.csm_columns import PRODUCTS
from xlchain.formats.csm_table import CsmTable
from xlchain.formats.links import BETWEEN, LINK_COLUMNS, PAIR_PRODUCTS, Key, link_of_cells

_REMEMBERED_SEQUENCES = 1 << 18


@dataclass(frozen=True)
class Matches:
    """Each array has an entry for each row. A single peptide stands for both of a pair."""

    product: np.ndarray
    """An index into PRODUCTS."""
    between: np.ndarray
    decoys: np.ndarray
    items: tuple[np.ndarray, ...]
    """For each level, a number that the rows of one item share."""
    lengths: np.ndarray
    """Two for each row."""
    compositions: np.ndarray
    """Two for each row: a hash of a peptide's residues in any order, so its decoy has the same."""
    kept: np.ndarray
    """False where a filter removes the row."""
    counted: np.ndarray
    """False for a row that gets its q-value from the others and adds nothing to theirs."""
    numbers: dict[str, np.ndarray]
    """The numeric columns that were asked for; an empty cell is NaN."""

    def of_product(self, *names: str) -> np.ndarray:
        return np.isin(self.product, [PRODUCTS.index(name) for name in names])

    @property
    def is_pair(self) -> np.ndarray:
        return self.of_product(*PAIR_PRODUCTS)

    def has(self, rows: np.ndarray, *columns: str) -> bool:
        """Whether each of these columns has a value in every one of the rows."""
        return all(
            name in self.numbers and not np.isnan(self.numbers[name][rows]).any()
            for name in columns
        )


def read_matches(table: CsmTable, numeric: Sequence[str], settings: FdrSettings) -> Matches:
    product, between, decoys, far_enough, *items = _link_facts(table, settings.min_distance)
    numbers, lengths, compositions, adjacent = _evidence(table, numeric)
    is_crosslink = product == PRODUCTS.index("crosslink")
    adjacent &= is_crosslink
    kept = lengths.min(axis=1) >= settings.min_peptide_length
    kept &= ~is_crosslink | ((far_enough > 0) & (settings.keep_adjacent | ~adjacent))
    _, residue_pair, _ = items
    kept &= ~is_crosslink | (np.bincount(residue_pair, kept)[residue_pair] >= settings.min_csms)
    # Decoys do not model a mono-link that passes for two adjacent peptides, so such a pair must not
    # dilute the others' error. A TD pair is a plain error wherever it lies.
    counted = ~adjacent | (decoys == TD)
    levels = (np.arange(len(product)), *items)
    return Matches(
        product, between > 0, decoys, levels, lengths, compositions, kept, counted, numbers
    )


def _link_facts(table: CsmTable, min_distance: int) -> np.ndarray:
    peptides: dict[Key, int] = {}
    residues: dict[Key, int] = {}
    proteins: dict[Key, int] = {}
    blocks = [np.empty((0, 7), np.int32)]
    for block in table.column_blocks(LINK_COLUMNS):
        facts = [
            (
                PRODUCTS.index(product),
                link.link_class == BETWEEN,
                link.decoys,
                not min_distance or (gap := link.sequence_distance) is None or gap >= min_distance,
                peptides.setdefault(link.peptide_pair, len(peptides)),
                residues.setdefault(link.residue_pair, len(residues)),
                proteins.setdefault(link.protein_pair, len(proteins)),
            )
            for product, link in zip(block[0], map(link_of_cells, *block), strict=True)
        ]
        blocks.append(np.array(facts, np.int32))
    return np.concatenate(blocks).T.copy()


def _evidence(
    table: CsmTable, numeric: Sequence[str]
) -> tuple[dict[str, np.ndarray], np.ndarray, np.ndarray, np.ndarray]:
    count = len(table.lines)
    numbers = {name: np.empty(count) for name in numeric}
    lengths, compositions = np.empty((count, 2), np.int32), np.empty((count, 2), np.int64)
    adjacent = np.zeros(count, bool)
    names = ["sequence1", "sequence2", *numeric, *({"adjacent"} & set(table.columns))]
    start = 0
    for block in table.column_blocks(names):
        cells = dict(zip(names, block, strict=True))
        rows = slice(start, start := start + len(block[0]))
        alphas = cells["sequence1"]
        betas = [beta or alpha for alpha, beta in zip(alphas, cells["sequence2"], strict=True)]
        for side, sequences in enumerate((alphas, betas)):
            lengths[rows, side] = list(map(len, sequences))
            compositions[rows, side] = list(map(_composition, sequences))
        for name, values in numbers.items():
            try:
                values[rows] = _floats(cells[name])
            except ValueError as error:
                raise XlchainError(
                    f"{table.name}: the column {name} must hold numbers ({error}); "
                    "correct it, or leave it out of --features"
                ) from None
        if "adjacent" in cells:
            adjacent[rows] = [cell == "true" for cell in cells["adjacent"]]
    for values in numbers.values():
        values[np.isinf(values)] = math.nan
    return numbers, lengths, compositions, adjacent


@functools.lru_cache(_REMEMBERED_SEQUENCES)
def _composition(sequence: str) -> int:
    return zlib.crc32("".join(sorted(leucine_form(sequence))).encode())


def _floats(cells: list[str]) -> list[float]:
    try:
        if "" not in cells:
            return list(map(float, cells))
        return [float(cell) if cell else math.nan for cell in cells]
    except ValueError:
        flags = {"": math.nan, "true": 1.0, "false": 0.0}
        return [flags[cell] if cell in flags else float(cell) for cell in map(str.lower, cells)]
