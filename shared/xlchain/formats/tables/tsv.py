"""The TSV that the tools exchange.

    ##format="xlchain-csms"         `##key=JSON`; a key may come several times
    ##version=1
    run <tab> spectrum_id ...       the column names, then the rows
    ##end                           missing from a table that was cut short

A table with no `##` lines is someone's own and is trusted. Reading also undoes what spreadsheets
do: quotes, commas or semicolons between cells, and other encodings.
"""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO
from urllib.parse import unquote

from xlchain import __version__
from xlchain.chemistry.linkers import MAX_LINKERS, Linker, make_linker
from xlchain.formats.kinds import Kind, kind_of, wrong_kind
from xlchain.formats.limits import MAX_LINE_BYTES
from xlchain.formats.streams import Source, text_blocks
from xlchain.formats.tables import peptide_columns
from xlchain.values import plain_name

FORMAT_VERSION = 1
DECOY_PREFIX = "DECOY_"
_END = b"##end"
FORMULA_START = r"(?:^|(?<=;))(?:[=@]|[-+](?![\d.]*(?:[eE][-+]?\d+)?(?:;|$))| (?= *[-+=@]))"
"""What makes a spreadsheet run a cell. Some split at semicolons whatever the file's delimiter."""
_UNSAFE = re.compile(rf'[\t\n\r%"]|^#(?=#)|{FORMULA_START}')
_UNSAFE_IN_LIST = re.compile(rf'[\t\n\r%";]|^#(?=#)|{FORMULA_START}')
_FORMULA_START = re.compile(FORMULA_START)
_APOSTROPHE = re.compile(r"(?:^|(?<=;))'(?= *[-+=@])")
_BEFORE_HEADER = re.compile(r'"?##|[,;\t "]*$|"?sep=.$')
"""A record, an empty row, or Excel's hint at the delimiter."""
_NOT_TAB_OR_NEWLINE = bytes(set(range(256)) - set(b"\t\n"))
_ROWS_PER_WRITE = 4096


def _percent(found: re.Match[str]) -> str:
    return f"%{ord(found[0]):02X}"


def encode(text: str) -> str:
    """A user's text as a cell."""
    return _UNSAFE.sub(_percent, text)


def encode_list(items: Iterable[str]) -> str:
    return ";".join(_UNSAFE_IN_LIST.sub(_percent, item) for item in items)


def as_inert(cell: str) -> str:
    """A cell that another program wrote, or our export with its apostrophes, as `encode` has it."""
    return _FORMULA_START.sub(_percent, _APOSTROPHE.sub("", cell))


def decode(cell: str) -> str:
    return unquote(cell)


def decode_list(cell: str) -> list[str]:
    return [unquote(item) for item in cell.split(";")] if cell else []


@dataclass(frozen=True)
class Metadata:
    """The `##` lines in their order, less format, version and end."""

    records: tuple[tuple[str, Any], ...] = ()

    def all(self, key: str) -> list[Any]:
        return [value for each, value in self.records if each == key]

    def plus(self, key: str, *values: Any) -> "Metadata":
        return Metadata((*self.records, *((key, value) for value in values)))

    def without(self, key: str) -> "Metadata":
        return Metadata(tuple(record for record in self.records if record[0] != key))

    def plus_step(self, tool: str, settings: dict[str, Any]) -> "Metadata":
        return self.plus("step", {"tool": tool, "version": __version__, "settings": settings})

    def linkers(self) -> tuple[Linker, ...]:
        return tuple(map(make_linker, self.all("linker")))

    def setting(self, key: str) -> Any:
        """What the latest step that has this setting recorded, or None."""
        steps = reversed(self.all("step"))
        return next((step["settings"][key] for step in steps if key in step["settings"]), None)


def write_table(
    stream: BinaryIO, kind: str, metadata: Metadata, columns: Sequence[str], lines: Iterable[str]
) -> None:
    """`lines` are rows of encoded cells joined by tabs, with no line end."""
    rows = iter(lines)
    chunks = iter(lambda: list(itertools.islice(rows, _ROWS_PER_WRITE)), [])
    write_blocks(stream, kind, metadata, columns, map(_as_block, chunks))


def write_blocks(
    stream: BinaryIO, kind: str, metadata: Metadata, columns: Sequence[str], blocks: Iterable[bytes]
) -> None:
    """The same from blocks of whole lines. Nothing is written if the first cannot be made."""
    records = (("format", kind), ("version", FORMAT_VERSION), *metadata.records)
    top = [f"##{key}={json.dumps(value, separators=(',', ':'))}" for key, value in records]
    rest = iter(blocks)
    first = next(rest, b"")
    for block in itertools.chain([_as_block([*top, "\t".join(columns)]), first], rest):
        stream.write(block)
    stream.write(_END + b"\n")


def _as_block(lines: list[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode(errors="replace")


class TableReader:
    """Reads the top of a table at once, and its rows on demand."""

    def __init__(self, source: Source, kind: str) -> None:
        csv.field_size_limit(MAX_LINE_BYTES)
        self.source = source
        self._blocks = text_blocks(source)
        self._rest = b""
        self.first_row_line = 1
        records = []
        while _BEFORE_HEADER.match(line := self._next_line()):
            if record := _record(line):
                records.append(record)
        self._delimiter = max("\t,;", key=line.count)
        names = next(csv.reader([line], delimiter=self._delimiter))
        self.columns = [name.strip() for name in names]
        everything = Metadata(tuple(records))
        self._must_end = bool(everything.all("format"))
        self.metadata = everything.without("format").without("version")
        self._check(everything, kind)
        if kind == peptide_columns.KIND:
            self.respell(peptide_columns.columns(MAX_LINKERS))

    def _next_line(self) -> str:
        self._rest = self._rest or next(self._blocks, b"")
        if not self._rest:
            raise self.source.error("ends before its column names; check the step that wrote it")
        line, _, self._rest = self._rest.partition(b"\n")
        self.first_row_line += 1
        return line.decode()

    def _check(self, metadata: Metadata, kind: str) -> None:
        for found in metadata.all("format"):
            if found != kind:
                raise self.source.error(f"is a table of the kind {found}, but {kind} is needed")
        for version in metadata.all("version"):
            self.source.check_version(version, FORMAT_VERSION)
        try:
            metadata.linkers()
            metadata.setting("")
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise self.source.error(f"a ## line is damaged ({error}); write it again") from None
        self._check_names()

    def _check_names(self) -> None:
        named = [name for name in self.columns if name]
        if len(set(named)) < len(named):
            twice = next(name for name in named if named.count(name) > 1)
            raise self.source.error(f"has two columns called {twice[:40]!r}; rename one")

    def respell(self, known: Iterable[str]) -> None:
        """Where a known column is missing, take one that differs only in case or spaces for it."""
        missing = {plain_name(name): name for name in known if name not in self.columns}
        self.columns = [missing.get(plain_name(name), name) for name in self.columns]
        self._check_names()

    def require(self, columns: Iterable[str], what: str) -> None:
        if missing := [name for name in columns if name not in self.columns]:
            if kind_of(self.source) not in (Kind.TABLE, Kind.TEXT):
                raise wrong_kind(self.source, what)
            raise self.source.error(f"is not {what}: it has no column {', '.join(missing)}")

    def blocks(self) -> Iterator[bytes]:
        """The rows in large blocks of plain TSV; every row has all its cells and ends in LF."""
        ended, line_number = False, self.first_row_line
        for block in itertools.chain([self._rest], self._blocks):
            outline = block.translate(None, _NOT_TAB_OR_NEWLINE)
            first, line_number = line_number, line_number + outline.count(b"\n")
            if ended and block.strip():
                raise self._rows_after_end(first)
            if block == _END + b"\n" or block.endswith(b"\n%s\n" % _END):
                ended, block, outline = True, block[: -len(_END) - 1], outline[:-1]
            if not self._is_plain(block, outline):
                block, ended_here = self._tidied(block, first)
                ended |= ended_here
            if block:
                yield block
        if self._must_end and not ended:
            raise self._cut_short()

    def _is_plain(self, block: bytes, outline: bytes) -> bool:
        """`outline` is the block's tabs and line feeds."""
        row = b"\t" * (len(self.columns) - 1) + b"\n"
        if self._delimiter != "\t" or outline != row * (len(outline) // len(row)):
            return False
        # A search for one byte is far quicker than one for two.
        has_record = b"#" in block and b"##" in block
        return not (has_record or b'"' in block or block.startswith(b"\t") or b"\n\t" in block)

    def _tidied(self, block: bytes, first_line: int) -> tuple[bytes, bool]:
        reader = csv.reader(io.StringIO(block.decode()), delimiter=self._delimiter)
        rows, ended, width = [], False, len(self.columns)
        for cells in reader:
            line = first_line + reader.line_num - 1
            if not any(map(str.strip, cells)):
                continue
            if ended:
                raise self._rows_after_end(line)
            if cells[0].startswith("##"):
                ended = cells[0].strip().encode() == _END
                continue
            if len(cells) < width and self._must_end and _END not in block:
                raise self._cut_short()
            if any(cells[width:]) or (len(cells) < width and not self._must_end):
                raise self.source.error(f"has {len(cells)} cells for {width} columns", line)
            cells = (cells + [""] * width)[:width]
            rows.append("\t".join(re.sub(r'[\t\n"]', _percent, cell) for cell in cells) + "\n")
        return "".join(rows).encode(), ended

    def _rows_after_end(self, line: int) -> Exception:
        return self.source.error("goes on after ##end; give tables as separate files", line)

    def _cut_short(self) -> Exception:
        return self.source.error(
            "was cut short: its last line is not ##end. Check the step that wrote it; "
            "if the cut was meant, add that line or remove all ## lines"
        )


def _record(line: str) -> tuple[str, Any] | None:
    """A `##key=JSON` line, also after a spreadsheet has quoted, split or padded it."""
    for delimiter in ("", "\t", ",", ";"):
        text = line
        if delimiter:
            text = delimiter.join(next(csv.reader([line], delimiter=delimiter), []))
        key, _, value = text.rstrip(",;\t ").removeprefix("##").partition("=")
        try:
            if key.isidentifier():
                return key, json.loads(value)
        except (ValueError, RecursionError):
            continue
    return None
