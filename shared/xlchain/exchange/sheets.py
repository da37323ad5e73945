"""Writing tables that someone may open in a spreadsheet."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

from xlchain.formats.tables.tsv import decode

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Some spreadsheets split at semicolons whatever the file's delimiter, so list items count as cells.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[-+=@])([^;]*)")
_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")
_SUSPECT = re.compile(r"[-+=@\x00-\x1f\x7f\x85\u2028\u2029]")
_NOT_PLAIN = re.compile(r'[%"\x00-\x08\x0a-\x1f\x7f\x85\u2028\u2029]')
_SIGNED_TEXT = re.compile(rf"[\t;](?!{_NUMBER.pattern}(?:[\t;]|$))[^\S\t]*[-+=@]")
_STAYS_ENCODED = re.compile(r"(%3[Bb]|%25(?=[0-9A-Fa-f]{2}))")
"""A semicolon within a list's item, and a percent sign that looks like a code."""
_LINES_PER_WRITE = 4096


def as_text(cell: str) -> str:
    """On one line, and with an apostrophe before what a spreadsheet would take for a formula."""
    if not _SUSPECT.search(cell):
        return cell
    return _FORMULA.sub(
        lambda item: item[0] if _NUMBER.fullmatch(item[0]) else f"'{item[0]}",
        _BREAKS.sub(" ", cell),
    )


def readable(cell: str) -> str:
    """A CSM table's cell, decoded except where it would then be read back as something else."""
    return "".join(
        part if place % 2 else decode(part) for place, part in enumerate(_STAYS_ENCODED.split(cell))
    )


def plain_line(line: str) -> str:
    """A line of a CSM table for people. Most need no change, which is quicker to see than to do."""
    if not _NOT_PLAIN.search(line) and not _SIGNED_TEXT.search(f"\t{line}"):
        return line
    return _joined([as_text(readable(cell)) for cell in line.split("\t")], "\t")


def write_sheet(stream: BinaryIO, rows: Iterable[Sequence[str]], delimiter: str = "\t") -> None:
    """Users' text in `rows` has been through `as_text`."""
    write_lines(stream, (_joined(row, delimiter) for row in rows))


def _joined(cells: Sequence[str], delimiter: str) -> str:
    """Only cells that need it are quoted."""

    def quoted(cell: str) -> str:
        if delimiter in cell or cell.startswith('"') or (delimiter == "," and '"' in cell):
            return '"' + cell.replace('"', '""') + '"'
        return cell

    return delimiter.join(map(quoted, cells))


def write_lines(stream: BinaryIO, lines: Iterable[str]) -> None:
    lines = iter(lines)
    while chunk := list(itertools.islice(lines, _LINES_PER_WRITE)):
        stream.write(("\n".join(chunk) + "\n").encode(errors="replace"))
