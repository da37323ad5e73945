"""The CSM table in memory.

Rows are kept as the lines they came as, so that unknown columns pass through untouched and a
million rows stay small.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from xlchain.formats.csm_cells import KNOWN_COLUMNS, CellCleaner
from xlchain.formats.csm_columns import KIND, REQUIRED
from xlchain.formats.streams import Source
from xlchain.formats.table import Metadata, TableReader, write_table

_ROWS_PER_BLOCK = 2048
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
        """The named columns' encoded cells, a few thousand rows at a time. Quicker than `rows`."""
        width, places = len(self.columns), [self.columns.index(name) for name in names]
        for start in range(0, len(self.lines), _ROWS_PER_BLOCK):
            cells = "\t".join(self.lines[start : start + _ROWS_PER_BLOCK]).split("\t")
            yield [cells[place::width] for place in places]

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
        text = block.decode()[:-1]
        cells = text.replace("\n", "\t").split("\t")
        columns = {name: cells[place::width] for place, name in enumerate(reader.columns) if name}
        if cleaner.clean(columns) or len(columns) < width:
            lines += map("\t".join, zip(*columns.values(), strict=True))
        else:
            lines += text.split("\n")
    return CsmTable(source.name, reader.metadata, tuple(filter(None, reader.columns)), lines)


def _check_records(source: Source, metadata: Metadata) -> None:
    for key, value in metadata.records:
        for field, kind in _RECORD_FIELDS.get(key, {}).items():
            if not isinstance(value, dict) or not isinstance(value.get(field), kind):
                raise source.error(f"a ##{key} line is damaged: it lacks its {field}; remove it")
