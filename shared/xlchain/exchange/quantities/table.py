"""XLQuant's table for people. A missing value is an empty cell."""

import dataclasses
import itertools
from typing import BinaryIO

from xlchain.exchange.sheets import as_text, readable, write_sheet
from xlchain.formats.quantities.document import Change, Quantities, Row

_CHANGE_COLUMNS = [field.name for field in dataclasses.fields(Change)]


def write_quantities_table(stream: BinaryIO, quantities: Quantities) -> None:
    samples = [sample.name for sample in quantities.samples]
    header = [
        *quantities.columns,
        *(f"{column}_{sample}" for column in ("intensity", "status") for sample in samples),
        *(f"{column}_{each.name}" for each in quantities.comparisons for column in _CHANGE_COLUMNS),
    ]
    rows = itertools.chain([header], map(_cells, quantities.rows))
    write_sheet(stream, (list(map(as_text, row)) for row in rows))


def _cells(row: Row) -> list[str]:
    changes = (getattr(change, column) for change in row.changes for column in _CHANGE_COLUMNS)
    values = (*row.intensities, *row.statuses, *changes)
    return [*map(readable, row.cells.values()), *map(number_cell, values)]


def number_cell(value: float | str | None, missing: str = "") -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return missing if value is None else value
