"""Writing tables that someone may open in a spreadsheet."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Some spreadsheets split at semicolons whatever the file's delimiter, so list items count as cells.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[-+=@])([^;]*)")
_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_SUSPECT = re.compile(r"[-+=@\x00-\x1f\x7f\x85\u2028\u2029]")
_LINES_PER_WRITE = 4096


def as_text(cell: str) -> str:
    """On one line, and with an apostrophe before what a spreadsheet would take for a formula."""
    if not _SUSPECT.search(cell):
        return cell
    return _FORMULA.sub(
        lambda item: item[0] if _NUMBER.fullmatch(item[0]) else f"'{item[0]}",
        _BREAKS.sub(" ", cell),
    )


def write_sheet(stream: BinaryIO, rows: Iterable[Sequence[str]], delimiter: str = "\t") -> None:
    """Users' text in `rows` has been through `as_text`. Only cells that need it are quoted."""

    def quoted(cell: str) -> str:
        if delimiter in cell or cell.startswith('"') or (delimiter == "," and '"' in cell):
            return '"' + cell.replace('"', '""') + '"'
        return cell

    write_lines(stream, (delimiter.join(map(quoted, row)) for row in rows))


def write_lines(stream: BinaryIO, lines: Iterable[str]) -> None:
    lines = iter(lines)
    while chunk := list(itertools.islice(lines, _LINES_PER_WRITE)):
        stream.write(("\n".join(chunk) + "\n").encode(errors="replace"))
