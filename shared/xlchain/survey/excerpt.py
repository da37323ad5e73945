"""An even excerpt of a long MGF or mzML file, made without parsing it.

Parsing every spectrum would cost more than the survey itself. So the text is cut where a spectrum
begins, into stretches long enough to hold a scan cycle, and every n-th stretch is kept. The first
and the last are always kept, which makes the excerpt a whole file of its format.
"""

import contextlib
import dataclasses
import io
from collections.abc import Iterator
from typing import IO

from xlchain.formats.kinds import Kind, kind_of
from xlchain.formats.streams import Source, temporary_file

_MARKS = {Kind.MGF: b"BEGIN IONS", Kind.MZML: b"<spectrum "}
_SPECTRA_IN_A_STRETCH = 40
_BLOCK_BYTES = 1 << 22


@contextlib.contextmanager
def excerpt_of(source: Source, most_spectra: int) -> Iterator[tuple[Source, float]]:
    """The excerpt, and the share of the file that it holds. Other formats stay whole."""
    mark = _MARKS.get(kind_of(source))
    if mark is None or source.encoding != "utf-8":
        yield source, 1.0
        return
    with temporary_file() as kept, temporary_file() as joined:
        places, count = _keep_evenly(_stretches(source, mark), most_spectra, kept)
        for start, size in places:
            kept.seek(start)
            joined.write(kept.read(size))
        joined.flush()
        with io.open(joined.fileno(), "rb", closefd=False) as stream:  # noqa: UP020
            stream.seek(0)
            yield dataclasses.replace(source, stream=stream), len(places) / count


def _keep_evenly(
    stretches: Iterator[bytes], most_spectra: int, file: IO[bytes]
) -> tuple[list[tuple[int, int]], int]:
    """The start and size in `file` of those that are kept, and the number of all."""

    def stored(text: bytes) -> tuple[int, int]:
        return file.tell(), file.write(text)

    places: list[tuple[int, int]] = []
    stride, count, held = 1, 1, next(stretches)
    for following in stretches:
        if (count - 1) % stride == 0:
            places.append(stored(held))
            if len(places) * _SPECTRA_IN_A_STRETCH > most_spectra:
                places, stride = places[::2], 2 * stride
        count, held = count + 1, following
    return [*places, stored(held)], count


def _stretches(source: Source, mark: bytes) -> Iterator[bytes]:
    parts: list[bytes] = []
    seen = 0
    while block := source.stream.read(_BLOCK_BYTES) + source.stream.readline(_BLOCK_BYTES):
        start, place = 0, block.find(mark)
        while place >= 0:
            if seen >= _SPECTRA_IN_A_STRETCH and block[place - 1 : place] in b"\n\r\t >":
                yield b"".join([*parts, block[start:place]])
                parts, start, seen = [], place, 0
            seen, place = seen + 1, block.find(mark, place + len(mark))
        parts.append(block[start:])
    yield b"".join(parts)
