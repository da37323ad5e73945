"""What the parts of the report need to know about a CSM table, worked out once."""

import functools
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from xlchain.errors import XlchainError
from xlchain.formats.fasta import Protein
from xlchain.formats.protein_names import gene_in, short_name
from xlchain.formats.quantities.document import Quantities
from xlchain.formats.tables.csm import finite
from xlchain.formats.tables.csm_columns import UNKNOWN
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import (
    LINK_COLUMNS,
    PAIR_PRODUCTS,
    UNKNOWN_RESIDUE,
    Key,
    Link,
    csm_count,
    link_of_cells,
)
from xlchain.formats.tables.remarks import ProteinNames
from xlchain.formats.tables.tsv import decode

Floats = NDArray[np.float64]
Place = tuple[str, int]
Value = TypeVar("Value")

PRODUCT_NAMES = {
    "crosslink": "Cross-links",
    "noncovalent": "Non-covalent pairs",
    "looplink": "Loop links",
    "monolink": "Mono-links",
    "linear": "Linear peptides",
    UNKNOWN: "Links to an unknown partner",
}
LEVEL_NAMES = {
    "csm": "CSMs",
    "peptide-pair": "Peptide pairs",
    "residue-pair": "Residue pairs",
    "protein-pair": "Protein pairs",
}
Q_COLUMNS = {level: f"q_{level.replace('-', '_')}" for level in LEVEL_NAMES}
_OTHER_COLUMNS = (
    *("run", "score", "final_score", "accepted", "distance", "within_reach", *Q_COLUMNS.values()),
    *("mass_error_ppm", "raw_mass_error_ppm", "ccs", "charge", "precursor_mz", "contaminant"),
    *("chain1", "residue1", "chain2", "residue2", "low_plddt", "listed_csms"),
    "engine",
)


@dataclass(frozen=True)
class ResiduePair:
    """The accepted target rows of one link, best first. A single peptide's has one end."""

    number: int
    """The best row, which also stands for the link on the page."""
    rows: list[int]
    product: str
    link_class: str
    places: tuple[Place, ...]
    """One place for each end, in one protein where that is possible; none if any is unknown."""


class _Links:
    """Each row's link, worked out when first asked for. In a real study most rows never are."""

    def __init__(self, columns: list[list[str]]) -> None:
        self._columns = columns
        self._of_cells = functools.cache(link_of_cells)

    def __len__(self) -> int:
        return len(self._columns[0])

    def __getitem__(self, row: int) -> Link:
        return self._of_cells(*[column[row] for column in self._columns])


class Results:
    def __init__(
        self,
        table: CsmTable,
        quantities: Quantities | None = None,
        proteins: Iterable[Protein] = (),
    ) -> None:
        self.table, self.quantities = table, quantities
        self.names = ProteinNames(proteins := list(proteins))
        self._genes = Counter(gene_in(protein.description) for protein in proteins)
        self.label = functools.cache(self._label)
        names = [name for name in (*LINK_COLUMNS, *_OTHER_COLUMNS) if name in table.columns]
        self._cells: dict[str, list[str]] = {name: [] for name in names}
        for block in table.column_blocks(names):
            for name, cells in zip(names, block, strict=True):
                self._cells[name] += map(sys.intern, cells)  # most cells repeat
        self.links = _Links([self._cells[name] for name in LINK_COLUMNS])
        self.products = np.array(self._cells["product"], str)
        self.decoys = self._is_true("decoy1").astype(int)
        self.decoys += self._is_true("decoy2") & np.isin(self.products, PAIR_PRODUCTS)
        passed = np.array([cell != "false" for cell in self.cells("accepted")], bool)
        self.accepted = passed & (self.decoys == 0)
        self.score_column = "final_score" if "final_score" in names else "score"
        self.scores = self.numbers(self.score_column)
        self.ranked: list[int] = np.lexsort((-self.numbers("score"), -self.scores)).tolist()
        """Every row, best first."""

        groups: dict[Key, list[int]] = defaultdict(list)
        for row in self.ranked:
            if self.accepted[row]:
                groups[self.links[row].residue_pair].append(row)
        self.pairs = [self.pair_of(rows) for rows in groups.values()]
        self.crosslinks = [pair for pair in self.pairs if pair.product == "crosslink"]

    def _is_true(self, column: str) -> NDArray[np.bool_]:
        return np.array([cell == "true" for cell in self._cells[column]], bool)

    def cells(self, column: str) -> list[str]:
        """Empty ones for a column that the table lacks."""
        if column not in self._cells:
            self._cells[column] = [""] * len(self.links)
        return self._cells[column]

    def record(self, key: str, read: Callable[[Any], Value]) -> Value | None:
        """What `read` makes of a `##` line. Of several tables' lines none describes them all."""
        records = self.table.metadata.all(key)
        try:
            return read(records[0]) if len(records) == 1 else None
        except (KeyError, TypeError, ValueError, AttributeError):
            raise XlchainError(
                f"{self.table.name}: its ##{key} line is damaged; remove it"
            ) from None

    def numbers(self, column: str) -> Floats:
        """NaN for a cell that is not a finite number."""
        return np.array([_number(cell) for cell in self.cells(column)], float)

    def number(self, column: str, row: int) -> float:
        return _number(self.cells(column)[row])

    def peptide(self, row: int, end: int) -> tuple[str, int]:
        """The sequence that holds the first (0) or second (1) end, and the site or 0."""
        return self._own(row, end, "sequence"), int(self._cells[f"site{end + 1}"][row] or 0)

    def _own(self, row: int, end: int, column: str) -> str:
        is_loop = self._cells["product"][row] == "looplink"
        return self._cells[f"{column}{1 if is_loop else end + 1}"][row]

    def csms(self, rows: Iterable[int]) -> int:
        listed = self.cells("listed_csms")
        return sum(csm_count({"listed_csms": listed[row]}) for row in rows)

    def _label(self, name: str) -> str:
        """What the page calls a protein: its gene, unless the FASTA has another of that gene."""
        protein = self.names.protein(name)
        gene = gene_in(protein.description) if protein else ""
        return gene if gene and self._genes[gene] == 1 else short_name(name)

    def end_names(self, row: int) -> list[str]:
        """Such as `ALB K117`, or `ALB K117 +2` for an end with two more places."""
        link, names = self.links[row], []
        for number, (end, place) in enumerate(zip(link.ends, self._places(row), strict=True)):
            sequence, site = self.peptide(row, number)
            name = self.label(place[0] if place else decode(min(end.targets)))
            if self._own(row, number, "decoy") == "true":
                name = f"decoy {name}"
            if place and site:
                name += f" {sequence[site - 1 : site].strip(UNKNOWN_RESIDUE)}{place[1]}"
            others = len(end.places or end.targets) - 1
            names.append(f"{name} +{others}" if others else name)
        return names

    def _places(self, row: int) -> list[Place | None]:
        ends = self.links[row].ends
        shared = ends[0].targets & ends[-1].targets
        chosen = (min(end.places, key=lambda p: p[0] not in shared, default=None) for end in ends)
        return [(decode(place[0]), place[1]) if place else None for place in chosen]

    def pair_of(self, rows: list[int]) -> ResiduePair:
        best, places = rows[0], self._places(rows[0])
        known = tuple(place for place in places if place) if all(places) else ()
        return ResiduePair(best, rows, str(self.products[best]), self.links[best].link_class, known)


def _number(cell: str) -> float:
    return value if cell and (value := finite(cell)) is not None else math.nan
