"""The CSM table in memory.

Rows are kept as the lines they came as, so that unknown columns pass through untouched and a
million rows stay small.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from xlchain.formats.streams import Source
from xlchain.formats.tables.csm_cells import KNOWN_COLUMNS, CellCleaner
from xlchain.formats.tables.csm_columns import KIND, REQUIRED
from xlchain.formats.tables.tsv import Metadata, TableReader, write_table

_ROWS_PER_BLOCK = 256
"""So few that their cells stay in the processor's cache."""
_RECORD_FIELDS: dict[str, dict[str, type]] = {
    "run": {"name": str},
    "shard": {"run": str, "index": int, "count": int},
    "summary": {"counts": list},
}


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

    def write(self, stream: BinaryIO) -> None:
        write_table(stream, KIND, self.metadata, self.columns, self.lines)


def read_csm_table(source: Source) -> CsmTable:
    """Known columns are checked and given their one spelling. Columns with no name are dropped."""
    reader = TableReader(source, KIND)
    if not set(REQUIRED) <= set(reader.columns):
        reader.respell(KNOWN_COLUMNS)
    reader.require(REQUIRED, "a CSM table")
    _check_records(source, reader.metadata)
    width, cleaner = len(reader.columns), CellCleaner(source.name)
    lines: list[str] = []
    for block in reader.blocks():
        for some in _in_blocks(block.decode().split("\n")[:-1]):
            cells = "\t".join(some).split("\t")
            columns = {name: cells[at::width] for at, name in enumerate(reader.columns) if name}
            unchanged = not cleaner.clean(columns) and len(columns) == width
            lines += some if unchanged else map("\t".join, zip(*columns.values(), strict=True))
    return CsmTable(source.name, reader.metadata, tuple(filter(None, reader.columns)), lines)


def _in_blocks(lines: list[str]) -> Iterator[list[str]]:
    return (lines[at : at + _ROWS_PER_BLOCK] for at in range(0, len(lines), _ROWS_PER_BLOCK))


def _check_records(source: Source, metadata: Metadata) -> None:
    for key, value in metadata.records:
        for field, kind in _RECORD_FIELDS.get(key, {}).items():
            if not isinstance(value, dict) or not isinstance(value.get(field), kind):
                raise source.error(f"a ##{key} line is damaged: it lacks its {field}; remove it")
