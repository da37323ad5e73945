"""Reading other engines' tables."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from xlchain.exchange.readers.recognition import LeftOut
from xlchain.formats.limits import MAX_LINE_BYTES
from xlchain.formats.streams import Source, text_blocks

Parsed = TypeVar("Parsed")


def parsed_rows(
    source: Source,
    what: str,
    needed: Sequence[str],
    parse: Callable[[dict[str, str]], Parsed],
    left_out: Counter[str],
) -> Iterator[Parsed]:
    """`parse` gets each row by column name; its ValueError becomes a message with the line."""
    csv.field_size_limit(MAX_LINE_BYTES)
    lines = (line for block in text_blocks(source) for line in io.StringIO(block.decode()))
    header = next(lines)
    delimiter = max("\t,;", key=header.count)
    columns = [name.strip() for name in next(csv.reader([header], delimiter=delimiter))]
    if missing := [name for name in needed if name not in columns]:
        raise source.error(f"looks like {what}, but has no column {', '.join(missing)}")
    reader = csv.reader(lines, delimiter=delimiter)
    try:
        for cells in reader:
            if not any(cells):
                continue
            if len(cells) < len(columns) or any(cells[len(columns) :]):
                raise ValueError(f"it has {len(cells)} cells for {len(columns)} columns")
            try:
                yield parse(dict(zip(columns, map(str.strip, cells), strict=False)))
            except LeftOut as reason:
                left_out[str(reason)] += 1
    except (ValueError, csv.Error) as error:
        cause = f"is not a row of {what} ({error}); give the file as the engine wrote it"
        raise source.error(cause, reader.line_num + 1) from None
