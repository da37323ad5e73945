"""The rows of a CSM table as arrays: what each one is, and which ones are the same link."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.masses import leucine_form
from xlchain.confidence.qvalues import TD
from xlchain.confidence.settings import RESIDUE_PAIR, FdrSettings
from xlchain.errors import XlchainError
from xlchain.formats.tables.csm_columns import PRODUCTS
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import (
    BETWEEN,
    LINK_COLUMNS,
    PAIR_PRODUCTS,
    End,
    Link,
    link_of_cells,
)

LONGEST_PROTEIN = 1 << 30
_HASH_OF_RESIDUE = np.array([zlib.crc32(leucine_form(chr(code)).encode()) for code in range(256)])

Block = dict[str, list[str]]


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
    proteins: np.ndarray
    """Two for each row: a number for one of the peptide's proteins; a decoy has its target's."""
    starts: np.ndarray
    """Two for each row: the peptide's first residue in that protein, or 0 if that is not known."""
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
    count = len(table.lines)
    facts, sides = np.empty((7, count), np.int64), np.empty((4, count, 2), np.int64)
    numbers = {name: np.empty(count) for name in numeric}
    adjacent = np.zeros(count, bool)
    names = list({*LINK_COLUMNS, *numeric} | ({"adjacent"} & set(table.columns)))
    start = 0
    for columns in table.column_blocks(names):
        block = dict(zip(names, columns, strict=True))
        rows = slice(start, start := start + len(columns[0]))
        links = list(map(link_of_cells, *(block[name] for name in LINK_COLUMNS)))
        facts[:, rows] = _link_facts(block, links, settings.min_distance)
        sides[:2, rows] = _lengths_and_compositions(block)
        sides[2:, rows] = _proteins_and_starts(block, links)
        for name, values in numbers.items():
            values[rows] = _numbers(table.name, name, block[name])
        if "adjacent" in block:
            adjacent[rows] = [cell == "true" for cell in block["adjacent"]]
    for values in numbers.values():
        values[np.isinf(values)] = math.nan

    product, between, decoys, far_enough, *hashes = facts
    items = (np.arange(count), *(np.unique(each, return_inverse=True)[1] for each in hashes))
    lengths, compositions, proteins, starts = sides
    proteins[:] = np.unique(proteins, return_inverse=True)[1].reshape(-1, 2)
    is_crosslink = product == PRODUCTS.index("crosslink")
    adjacent &= is_crosslink
    kept = lengths.min(axis=1) >= settings.min_peptide_length
    kept &= ~is_crosslink | ((far_enough > 0) & (settings.keep_adjacent | ~adjacent))
    residue_pair = items[RESIDUE_PAIR]
    kept &= ~is_crosslink | (np.bincount(residue_pair, kept)[residue_pair] >= settings.min_csms)
    # Decoys do not model a mono-link that passes for two adjacent peptides, so such a pair must not
    # dilute the others' error. A TD pair is a plain error wherever it lies.
    counted = ~adjacent | (decoys == TD)
    peptides = lengths, compositions, proteins, starts
    return Matches(product, between > 0, decoys, items, *peptides, kept, counted, numbers)


def _link_facts(block: Block, links: list[Link], min_distance: int) -> list[list[int]]:
    gaps = (link.sequence_distance if min_distance else None for link in links)
    # Keeping every key would cost a gigabyte. Of a million keys, two share their 64-bit hash in
    # one table of thirty million.
    return [
        list(map(PRODUCTS.index, block["product"])),
        [link.link_class == BETWEEN for link in links],
        [link.decoys for link in links],
        [gap is None or gap >= min_distance for gap in gaps],
        [hash(link.peptide_pair) for link in links],
        [hash(link.residue_pair) for link in links],
        [hash(link.protein_pair) for link in links],
    ]


def _lengths_and_compositions(block: Block) -> np.ndarray:
    pairs = zip(block["sequence1"], block["sequence2"], strict=True)
    sequences = [each for alpha, beta in pairs for each in (alpha, beta or alpha)]
    lengths = np.array(list(map(len, sequences)))
    letters = np.frombuffer("".join(sequences).encode("ascii", "replace"), np.uint8)
    compositions = np.add.reduceat(_HASH_OF_RESIDUE[letters], np.cumsum(lengths) - lengths)
    return np.stack([lengths, compositions]).reshape(2, -1, 2)


def _proteins_and_starts(block: Block, links: list[Link]) -> np.ndarray:
    """One place for each peptide, so that one with many has no more chances than a decoy."""
    places: list[int] = []
    for link, site1, site2 in zip(links, block["site1"], block["site2"], strict=True):
        if link.link_class:
            alpha, beta = link.ends
            shared = alpha.targets & beta.targets
            places += _place(alpha, site1, shared) + _place(beta, site2, shared)
        else:
            places += _place(link.ends[0], site1, frozenset()) * 2
    return np.array(places).reshape(-1, 2, 2).transpose(2, 0, 1)


def _place(end: End, site: str, shared: frozenset[str]) -> tuple[int, int]:
    protein, position = end.target_of_position[0], end.positions
    if ";" in position:
        protein = min(shared or end.targets)
        position = position.split(";")[end.target_of_position.index(protein)]
    start = int(position) - int(site or 1) + 1 if position else 0
    return hash(protein), start if 0 < start < LONGEST_PROTEIN else 0


def _numbers(table_name: str, column: str, cells: list[str]) -> np.ndarray:
    try:
        return np.fromiter(map(float, [cell or "nan" for cell in cells]), float, len(cells))
    except ValueError:
        flags = {"": "nan", "true": "1", "false": "0"}
    try:
        return np.array([float(flags.get(cell.lower(), cell)) for cell in cells])
    except ValueError as error:
        raise XlchainError(
            f"{table_name}: the column {column} must hold numbers ({error}); "
            "correct it, or leave it out of --features"
        ) from None
