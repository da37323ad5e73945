"""One row of the CSM table with its cells given their types, for steps that go row by row."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from xlchain.chemistry.proforma import Peptide
from xlchain.errors import XlchainError
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.links import PAIR_PRODUCTS, UNKNOWN_RESIDUE
from xlchain.formats.tables.tsv import decode, decode_list


@dataclass(frozen=True)
class Side:
    """One peptide of a match. `proteins` and `positions` run in parallel."""

    peptide: Peptide
    site: int | None
    proteins: tuple[str, ...]
    positions: tuple[int, ...]
    decoy: bool

    def __post_init__(self) -> None:
        if (self.site or 0) > len(self.peptide.sequence):
            raise ValueError(
                f"site {self.site} lies outside {self.peptide.sequence[:40]}; "
                "let the peptide agree with its sequence"
            )

    @property
    def starts(self) -> tuple[int, ...]:
        return tuple(position - (self.site or 1) + 1 for position in self.positions)


@dataclass(frozen=True)
class Csm:
    """A loop link has two sides with the same peptide; a mono-link or linear peptide has one."""

    cells: dict[str, str]
    product: str
    sides: tuple[Side, ...]

    def text(self, column: str) -> str:
        return decode(self.cells.get(column, ""))

    def items(self, column: str) -> list[str]:
        return decode_list(self.cells.get(column, ""))

    def number(self, column: str) -> float | None:
        """None where the column is missing, or the cell is not a finite number."""
        return finite(self.cells.get(column))

    def flag(self, column: str) -> bool:
        return self.cells.get(column, "").lower() == "true"

    @property
    def is_pair(self) -> bool:
        return self.product in PAIR_PRODUCTS

    @property
    def is_decoy(self) -> bool:
        return any(side.decoy for side in self.sides)


def finite(text: str | None) -> float | None:
    try:
        value = float(text or "")
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def csms_of(table: CsmTable) -> Iterator[Csm]:
    for number, cells in enumerate(table.rows(), start=1):
        try:
            yield Csm(cells, cells["product"], _sides(cells))
        except ValueError as error:
            raise XlchainError(f"{table.name}, row {number}: {error}") from None


def _sides(cells: dict[str, str]) -> tuple[Side, ...]:
    first = _side(cells, "1")
    if cells["product"] == "looplink":
        site = int(cells["site2"])
        positions = tuple(start + site - 1 for start in first.starts)
        return first, Side(first.peptide, site, first.proteins, positions, first.decoy)
    return (first, _side(cells, "2")) if cells["product"] in PAIR_PRODUCTS else (first,)


def _side(cells: dict[str, str], n: str) -> Side:
    text = decode(cells.get(f"peptide{n}") or cells[f"sequence{n}"])
    return Side(
        Peptide(text) if text == UNKNOWN_RESIDUE else Peptide.parse(text),
        int(cells[f"site{n}"]) if cells[f"site{n}"] else None,
        tuple(decode_list(cells[f"proteins{n}"])),
        tuple(map(int, decode_list(cells[f"positions{n}"]))),
        cells[f"decoy{n}"].lower() == "true",
    )
