"""The CSM table in memory.

Rows are kept as the lines they came as, so that unknown columns pass through untouched and a
million rows stay small.
"""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from xlchain.formats.streams import Source
from xlchain.formats.tables.cells import Cells
from xlchain.formats.tables.csm_cells import KNOWN_COLUMNS, CellCleaner
from xlchain.formats.tables.csm_columns import KIND, REQUIRED, SEARCH_COLUMNS
from xlchain.formats.tables.tsv import Metadata, TableReader, write_table
from xlchain.values import plain_name

_ROWS_PER_BLOCK = 256
"""So few that their cells stay in the processor's cache."""
_ROWS_AS_CELLS = 4096
_RECORD_FIELDS: dict[str, dict[str, type]] = {
    "run": {"name": str},
    "shard": {"run": str, "index": int, "count": int},
    "summary": {"counts": list},
}
_UNMISTAKABLE = ("accepted", "charge", "scan", "precursor_mz", "link_mass", "linker")
_MONTH = "(?:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)"
_DATE_OR_NUMBER = re.compile(
    rf"\d\d?[-. ]+{_MONTH}|{_MONTH}[- ]\d\d|\d{{1,4}}([-/.])\d\d?\1\d{{2,4}}(?: 00:00:00)?"
    r"|\d[.,]\d+E\+\d\d|#NAME\?"
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class CsmTable:
    name: str
    """Where the table came from, for messages."""
    metadata: Metadata
    columns: tuple[str, ...]
    lines: list[str]

    @classmethod
    def from_rows(
        cls, name: str, metadata: Metadata, rows: Iterable[Mapping[str, str]]
    ) -> "CsmTable":
        """From encoded cells. The columns are the required ones and all that any row has."""
        rows = list(rows)
        columns = tuple(dict.fromkeys([*REQUIRED, *(key for row in rows for key in row)]))
        lines = ["\t".join(row.get(column, "") for column in columns) for row in rows]
        return cls(name, metadata, columns, lines)

    def rows(self) -> Iterator[dict[str, str]]:
        """Each row's cells, still encoded."""
        return (dict(zip(self.columns, line.split("\t"), strict=True)) for line in self.lines)

    def column_blocks(self, names: Sequence[str]) -> Iterator[list[list[str]]]:
        """The named columns' encoded cells, some rows at a time. Quicker than `rows`."""
        places = [self.columns.index(name) for name in names]
        needed = max(places) + 1
        for lines in _in_blocks(self.lines):
            if needed < len(self.columns) // 2:
                rows = [line.split("\t", needed) for line in lines]
                yield [[row[place] for row in rows] for place in places]
            else:
                cells = "\t".join(lines).split("\t")
                yield [cells[place :: len(self.columns)] for place in places]

    def cell_blocks(self) -> Iterator[tuple[slice, Cells]]:
        """The rows in large blocks, for work on whole columns. Quicker still."""
        for start in range(0, len(self.lines), _ROWS_AS_CELLS):
            lines = self.lines[start : start + _ROWS_AS_CELLS]
            block = "\n".join([*lines, ""]).encode(errors="replace")
            yield slice(start, start + len(lines)), Cells(block, len(self.columns))

    def write(self, stream: BinaryIO) -> None:
        write_table(stream, KIND, self.metadata, self.columns, self.lines)


def read_csm_table(source: Source) -> CsmTable:
    """Known columns are checked and given their one spelling. Columns with no name are dropped."""
    reader = TableReader(source, KIND)
    _respell(reader)
    reader.require(REQUIRED, "a CSM table")
    _check_records(source, reader.metadata)
    width, cleaner = len(reader.columns), CellCleaner(source.name)
    lines: list[str] = []
    proteins: set[bytes] = set()
    is_as_written = bool(reader.metadata.records)
    for block in reader.blocks():
        rows, whole = block.decode().split("\n")[:-1], Cells(block, width)
        proteins.update(*(whole.distinct(reader.columns.index(f"proteins{n}"))[0] for n in "12"))
        if len(rows) > _ROWS_PER_BLOCK and cleaner.passes(whole, reader.columns):
            lines += rows
            continue
        for some in _in_blocks(rows):
            cells = "\t".join(some).split("\t")
            columns = {name: cells[at::width] for at, name in enumerate(reader.columns) if name}
            unchanged = not cleaner.clean(columns) and len(columns) == width
            is_as_written &= unchanged
            lines += some if unchanged else map("\t".join, zip(*columns.values(), strict=True))
    table = CsmTable(source.name, reader.metadata, tuple(filter(None, reader.columns)), lines)
    if not is_as_written:
        warn_of_dates(source.name, {name.decode().strip() for name in proteins})
    return table


def warn_of_dates(table_name: str, proteins: Iterable[str]) -> None:
    """Excel makes 7-Sep of SEPT7, and 2.31E+19 of 2310009E13."""
    if spoiled := sorted(filter(_DATE_OR_NUMBER.fullmatch, proteins)):
        _log.warning(
            "%s: %d protein names, such as %s, look as if a spreadsheet has made dates or numbers "
            "of them; give the table as it was first written",
            *(table_name, len(spoiled), spoiled[0]),
        )


def _respell(reader: TableReader) -> None:
    """Beside columns that are spelled as ours, an `RT` or a `PEP` is probably the user's own."""
    reader.respell(_UNMISTAKABLE if set(REQUIRED) <= set(reader.columns) else KNOWN_COLUMNS)
    missing = {plain_name(name): name for name in SEARCH_COLUMNS if name not in reader.columns}
    for name in reader.columns:
        if ours := missing.get(plain_name(name)):
            _log.warning(
                "%s: the column %s is kept but not read; call it %s if it holds %s",
                *(reader.source.name, name, ours, SEARCH_COLUMNS[ours]),
            )


def _in_blocks(lines: list[str]) -> Iterator[list[str]]:
    return (lines[at : at + _ROWS_PER_BLOCK] for at in range(0, len(lines), _ROWS_PER_BLOCK))


def _check_records(source: Source, metadata: Metadata) -> None:
    for key, value in metadata.records:
        is_names = isinstance(value, list) and all(isinstance(name, str) for name in value)
        if key == "contaminants" and not is_names:
            raise source.error("the ##contaminants line is not a list of names; remove it")
        for field, kind in _RECORD_FIELDS.get(key, {}).items():
            if not isinstance(value, dict) or not isinstance(value.get(field), kind):
                raise source.error(f"a ##{key} line is damaged: it lacks its {field}; remove it")
