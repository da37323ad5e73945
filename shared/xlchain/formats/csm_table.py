"""The CSM table in memory.

Rows are kept as the lines they came as, so that unknown columns pass through untouched and a
million rows stay small.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO

from xlchain.formats.csm_columns import KIND, REQUIRED
from xlchain.formats.streams import Source
from xlchain.formats.table import Metadata, TableReader, write_table

_ROWS_PER_BLOCK = 2048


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
    reader = TableReader(source, KIND)
    reader.require(REQUIRED, "a CSM table")
    lines = [line for block in reader.blocks() for line in block.decode().split("\n")[:-1]]
    return CsmTable(source.name, reader.metadata, tuple(reader.columns), lines)
