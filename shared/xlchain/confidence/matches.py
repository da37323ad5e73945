"""The rows of a CSM table as arrays: what each one is, and which ones are the same link."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlchain.confidence.ends import EndReader, Ends, hashed, mixed
from xlchain.confidence.qvalues import TD
from xlchain.confidence.settings import RESIDUE_PAIR, FdrSettings
from xlchain.errors import XlchainError
from xlchain.formats.tables.cells import Cells
from xlchain.formats.tables.csm_columns import PRODUCTS, SHORT_PARTNER
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import PAIR_PRODUCTS, End, Link

LONGEST_PROTEIN = 1 << 30
_COMPOSITION_BITS = (1 << 60) - 1
"""So that two can be added."""
_PAIRS = [PRODUCTS.index(name) for name in PAIR_PRODUCTS]
_FLAGS = {"true": "1", "false": "0"}
_hashed = functools.lru_cache(1 << 16)(hashed)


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
    has_short_partner: np.ndarray
    """Whether the second look gave it a peptide that is too short for the peptide table."""
    names_proteins: np.ndarray
    """False where a peptide is too short to tell its several proteins apart."""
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
    count, reader = len(table.lines), EndReader(table.columns)
    product, facts = np.empty(count, np.int64), np.empty((len(_Facts._fields), count, 2), np.int64)
    numbers = {name: np.empty(count) for name in numeric}
    adjacent, is_short = np.zeros((2, count), bool)
    for rows, cells in table.cell_blocks():
        product[rows] = _by_cell(table, cells, "product", PRODUCTS.index)
        facts[:, rows] = _facts(reader, cells, product[rows])
        for name, values in numbers.items():
            values[rows] = _numbers(table, cells, name)
        adjacent[rows] = _by_cell(table, cells, "adjacent", "true".__eq__)
        is_short[rows] = _by_cell(table, cells, "second_look", lambda cell: SHORT_PARTNER in cell)
    for values in numbers.values():
        values[np.isinf(values)] = math.nan

    ends = _Facts(*facts)
    is_pair = np.isin(product, _PAIRS)
    decoys = ends.is_decoy[:, 0] + ends.is_decoy[:, 1] * is_pair
    keys = (mixed(product, *np.sort(each, axis=1).T) for each in ends[:3])
    items = (np.arange(count), *(np.unique(key, return_inverse=True)[1] for key in keys))
    proteins = np.unique(ends.place_protein, return_inverse=True)[1].reshape(-1, 2)
    is_crosslink = product == PRODUCTS.index("crosslink")
    adjacent &= is_crosslink
    is_far = (ends.distance[:, 0] < 0) | (ends.distance[:, 0] >= settings.min_distance)
    kept = ends.length.min(axis=1) >= settings.min_peptide_length
    kept &= ~is_crosslink | (is_far & (settings.keep_adjacent | ~adjacent))
    residue_pair = items[RESIDUE_PAIR]
    kept &= ~is_crosslink | (np.bincount(residue_pair, kept)[residue_pair] >= settings.min_csms)
    # Decoys do not model a mono-link that passes for two adjacent peptides, so such a pair must not
    # dilute the others' error. A TD pair is a plain error wherever it lies.
    counted = ~adjacent | (decoys == TD)
    starts = np.where((ends.start > 0) & (ends.start < LONGEST_PROTEIN), ends.start, 0)
    return Matches(
        *(product, proteins[:, 0] != proteins[:, 1], decoys, items),
        *(ends.length.copy(), ends.composition & _COMPOSITION_BITS, proteins, starts),
        *(kept, counted, is_short, ends.names_proteins[:, 0] > 0),
        numbers=numbers,
    )


class _Facts(NamedTuple):
    """Each by row and end. A single peptide stands for both, but for a loop's second site."""

    peptide: np.ndarray
    residue: np.ndarray
    protein: np.ndarray
    """These three are the keys of their levels."""
    length: np.ndarray
    composition: np.ndarray
    is_decoy: np.ndarray
    place_protein: np.ndarray
    start: np.ndarray
    """One place for each peptide, so that one with many has no more chances than a decoy."""
    distance: np.ndarray
    """In residues, from one end to the other; below 0 where no protein holds both."""
    names_proteins: np.ndarray


def _facts(reader: EndReader, cells: Cells, product: np.ndarray) -> _Facts:
    first, second = reader.read(cells, "1"), reader.read(cells, "2")
    is_pair, is_loop = np.isin(product, _PAIRS), product == PRODUCTS.index("looplink")
    both = Ends(
        *(np.stack([a, np.where(is_pair, b, a)], 1) for a, b in zip(first, second, strict=True))
    )
    start = np.where(both.position, both.position - np.maximum(both.site, 1) + 1, 0)
    both.site[is_loop, 1] = second.site[is_loop]
    both.position[:, 1] += is_loop * (first.position > 0) * (second.site - first.site)
    flat = Ends(*(values.ravel() for values in both))
    peptide = mixed(flat.sequence, flat.site, flat.is_decoy).reshape(-1, 2)
    protein = mixed(flat.protein, flat.is_decoy).reshape(-1, 2)
    is_placed = (both.site > 0) & (both.position > 0)
    residue = np.where(is_placed, mixed(protein.ravel(), flat.position).reshape(-1, 2), peptide)
    has_distance = (both.protein[:, :1] == both.protein[:, 1:]) & both.position.all(
        1, keepdims=True
    )
    distance = np.where(has_distance, np.abs(both.position - both.position[:, ::-1]), -1)
    facts = _Facts(
        *(peptide, residue, protein, both.length, both.composition, both.is_decoy),
        *(both.protein, start, distance, np.ones_like(start)),
    )
    if len(rows := np.flatnonzero(both.has_several_places.any(axis=1))):
        _mend_ambiguous(facts, both, rows, reader.links(cells, rows))
    return facts


def _mend_ambiguous(facts: _Facts, both: Ends, rows: np.ndarray, links: list[Link]) -> None:
    """For the rows with a peptide that stands in several places."""
    sites, found = both.site[rows].tolist(), []
    for link, (site1, site2) in zip(links, sites, strict=True):
        alpha, beta = link.ends[0], link.ends[-1]
        shared = alpha.targets & beta.targets if link.link_class else frozenset()
        first = _place(alpha, site1, shared)
        gap = -1 if (distance := link.sequence_distance) is None else distance
        for end, place in (
            (alpha, first),
            (beta, _place(beta, site2, shared) if link.link_class else first),
        ):
            places = end.places
            position = places[0][1] if len(places) == 1 else _hashed(repr(places)) if places else 0
            group = _hashed(";".join(sorted(end.targets)))
            found.append((group, position, *place, gap, link.names_proteins))
    group, position, *others = np.array(found, np.int64).T
    protein = mixed(group, both.is_decoy[rows].ravel())
    is_placed = (both.site[rows].ravel() > 0) & (position != 0)
    residue = np.where(is_placed, mixed(protein, position), facts.peptide[rows].ravel())
    mended = facts.residue, facts.protein, facts.place_protein, facts.start, *facts[-2:]
    for values, new in zip(mended, (residue, protein, *others), strict=True):
        values[rows] = new.reshape(-1, 2)


def _place(end: End, site: int, shared: frozenset[str]) -> tuple[int, int]:
    protein = min(shared or end.targets)
    position = end.positions and end.positions.split(";")[end.target_of_position.index(protein)]
    return _hashed(protein), int(position) - (site or 1) + 1 if position else 0


def _by_cell(table: CsmTable, cells: Cells, name: str, value: Callable[[str], int]) -> Any:
    """0 for a column that the table lacks."""
    if name not in table.columns:
        return 0
    distinct, which = cells.distinct(table.columns.index(name))
    return np.array([value(cell.decode()) for cell in distinct])[which]


def _numbers(table: CsmTable, cells: Cells, name: str) -> np.ndarray:
    values, others = cells.numbers(table.columns.index(name))
    texts = cells.texts(table.columns.index(name), others)
    try:
        values[others] = [float(_FLAGS.get(text.lower(), text)) for text in texts]
    except ValueError as error:
        raise XlchainError(
            f"{table.name}: the column {name} must hold numbers ({error}); "
            "correct it, or leave it out of --features"
        ) from None
    return values
