"""Reading other engines' tables, also after a spreadsheet has saved them again.

Column names are compared in their plain form, without letter case and punctuation. Of two columns
with one name, the second is called `name.1`, as pandas calls it.
"""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TypeVar

from xlchain.exchange.readers.recognition import LeftOut
from xlchain.formats.limits import MAX_LINE_BYTES
from xlchain.formats.streams import Source, text_blocks
from xlchain.formats.tables.csm import finite

Parsed = TypeVar("Parsed")
Row = dict[str, str]
HEADER_LINES = 5
"""A title, empty rows or Excel's `sep=;` may come before the column names."""
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_THOUSANDS = re.compile(r"\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+")
_EXACT_MASS = re.compile(r"\.\d{3}")
_FEWEST_TO_SEEM_ROUNDED = 3
_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]0+")
_log = logging.getLogger(__name__)


def plain_column(name: str) -> str:
    return re.sub(r"[^a-z0-9#/]", "", name.lower())


def plain_columns(line: str) -> set[str]:
    return {plain_column(name) for name in re.split(r"[\t,;]", line)} - {""}


def number(row: Row, column: str) -> float:
    """Raises ValueError."""
    if (value := finite(row[column])) is None:
        raise ValueError(f"{column} is {row[column][:40]!r}, not a number")
    return value


def warn_of_rounding(table_name: str, column: str, cells: Sequence[str]) -> None:
    """For masses from which a linker's is worked out. A spreadsheet saves what it shows."""
    if len(cells) >= _FEWEST_TO_SEEM_ROUNDED and not any(map(_EXACT_MASS.search, cells)):
        _log.warning(
            "%s: %s has been rounded, so linkers and mono-links may be misread; "
            "give the file as the engine wrote it",
            *(table_name, column),
        )


class Sheet:
    """`known` are the columns to be spelled as given; the header is the first line with one."""

    def __init__(self, source: Source, what: str, known: Collection[str]) -> None:
        csv.field_size_limit(MAX_LINE_BYTES)
        self._source, self._what = source, what
        self._spellings = {plain_column(name): name for name in known}
        lines = (line for block in text_blocks(source) for line in io.StringIO(block.decode()))
        header, self._header_line = "", 0
        for header in lines:
            self._header_line += 1
            if len(plain_columns(header) & self._spellings.keys()) > 1:
                break
        delimiter = max("\t,;", key=header.count)
        self._reader = csv.reader(lines, delimiter=delimiter)
        self.columns = self.named(next(csv.reader([header], delimiter=delimiter), []))

    def named(self, cells: Sequence[str]) -> list[str]:
        seen: Counter[str] = Counter()
        names = []
        for cell in cells:
            name = self._spelled(cell.strip())
            names.append(self._spelled(f"{name}.{seen[name]}") if name and seen[name] else name)
            seen[name] += 1
        while names and not names[-1]:
            names.pop()
        return names

    def _spelled(self, name: str) -> str:
        return self._spellings.get(plain_column(name), name)

    def require(self, needed: Sequence[str], columns: Collection[str] = ()) -> None:
        if missing := [name for name in needed if name not in (columns or self.columns)]:
            raise self._source.error(
                f"looks like {self._what}, but has no column {', '.join(missing)}; "
                "give the table with all its columns"
            )

    def rows(self, parse: Callable[[Row], Parsed], left_out: Counter[str]) -> Iterator[Parsed]:
        """`parse` gets each row by column name; its ValueError becomes a message with the line."""
        return self.lines(lambda cells: parse(row_of(self.columns, cells)), left_out)

    def lines(
        self, parse: Callable[[list[str]], Parsed], left_out: Counter[str]
    ) -> Iterator[Parsed]:
        try:
            for cells in self._reader:
                try:
                    if any(cells):
                        yield parse(cells)
                except LeftOut as reason:
                    left_out[str(reason)] += 1
        except (ValueError, csv.Error) as error:
            cause = f"is not a row of {self._what} ({error}); give the file as the engine wrote it"
            raise self._source.error(cause, self._header_line + self._reader.line_num) from None


def row_of(columns: Sequence[str], cells: Sequence[str]) -> Row:
    """Raises ValueError."""
    if len(cells) < len(columns) or any(cells[len(columns) :]):
        raise ValueError(f"it has {len(cells)} cells for {len(columns)} columns")
    return dict(zip(columns, map(_as_written, cells), strict=False))


def _as_written(cell: str) -> str:
    cell = cell.strip()
    if "," in cell and _THOUSANDS.fullmatch(cell):
        cell = cell.replace(min(".,", key=cell.index), "")
    if cell.endswith("0") and (whole := _WHOLE_WITH_DECIMALS.fullmatch(cell)):
        return whole[1]
    return cell.replace(",", ".") if "," in cell and _DECIMAL_COMMA.fullmatch(cell) else cell
