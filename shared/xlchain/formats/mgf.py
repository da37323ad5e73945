"""MGF, in the spellings of many converters: the blocks and their peaks."""

from collections.abc import Iterator

import numpy as np

from xlchain.errors import XlchainError
from xlchain.formats.limits import MAX_MGF_PEAKS
from xlchain.formats.mgf_fields import KEYS, FieldError, describe, numbers_of
from xlchain.formats.peak_lines import read_peak_lines
from xlchain.formats.scan import Scan, too_many_peaks
from xlchain.formats.streams import Source, text_blocks
from xlchain.spectra.spectrum import Peaks

_COMMENT_MARKS = ("#", ";", "!", "/")
_PEAK_STARTS = frozenset(b"0123456789 \t")
_INHERITED = ("CHARGE", "INSTRUMENT")
"""What a line outside the spectra may state for all that follow."""


class MgfReader:
    def __init__(self, source: Source) -> None:
        self.run_id = ""
        self._source = source
        self._mz, self._intensity = np.empty(MAX_MGF_PEAKS + 1), np.empty(MAX_MGF_PEAKS + 1)
        self._count = 0
        self._bare_count = 0
        self._first_bare: tuple[int, bytes, int] = (0, b"", 0)
        self._defaults: dict[str, str] = {}
        self._fields: dict[str, str] | None = None
        """Those of the open spectrum."""
        self._where: tuple[int, bytes, int] = (0, b"", 0)
        """The lines before the block, the block, and a place in it."""

    def __iter__(self) -> Iterator[Scan]:
        lines_before = 0
        for block in text_blocks(self._source):
            text = np.frombuffer(block, np.uint8)
            place = 0
            while place < len(block):
                if self._fields is not None and block[place] in _PEAK_STARTS:
                    start = place
                    place, self._count = read_peak_lines(
                        text, place, self._mz, self._intensity, self._count
                    )
                    if self._count > MAX_MGF_PEAKS:
                        raise self._error(too_many_peaks(MAX_MGF_PEAKS))
                    if place > start:
                        continue
                self._where = (lines_before, block, place)
                end = block.index(b"\n", place)
                line = block[place:end].decode().strip()
                place = end + 1
                if line and (scan := self._read_line(line)):
                    yield scan
            lines_before += int(np.count_nonzero(text == ord("\n")))
        if self._fields is not None:
            cause = "is cut short, with no END IONS after the last spectrum"
            raise self._source.error(f"{cause}; copy or convert the file again", lines_before)

    def _error(self, cause: str) -> XlchainError:
        lines_before, block, place = self._where
        return self._source.error(cause, lines_before + block.count(b"\n", 0, place) + 1)

    def _read_line(self, line: str) -> Scan | None:
        if line.startswith(_COMMENT_MARKS):
            return None
        key, equals, value = line.partition("=")
        key = key.rstrip().upper()
        if equals:
            if self._fields is not None and key in KEYS:
                self._fields.setdefault(KEYS[key], value.lstrip())
            elif key in _INHERITED:
                self._defaults[key] = value.lstrip()
            return None
        match key.split():
            case ["BEGIN", "IONS"]:
                if self._fields is not None:
                    raise self._error("the spectrum before this line has no END IONS; add it")
                self._fields, self._count, self._bare_count = {}, 0, 0
            case ["END", "IONS"]:
                return self._finish()
            case _ if self._fields is not None:
                self._add_peak(line)
            case _ if line[0].isdigit() or "IONS" in key or "BEGIN IONS".startswith(key):
                raise self._error(f"{line!r:.40} stands outside a spectrum; is the file damaged?")
        return None

    def _add_peak(self, line: str) -> None:
        try:
            values = numbers_of(line)
        except FieldError as error:
            raise self._error(f"{error}; write a peak as in 101.07 2122.4") from None
        if self._count >= MAX_MGF_PEAKS:
            raise self._error(too_many_peaks(MAX_MGF_PEAKS))
        if len(values) == 1:
            if "," in line:
                raise self._error(f"{line!r:.40} may be one number or two; write decimal points")
            if not self._bare_count:
                self._first_bare = self._where
            self._bare_count += 1
            values.append(1.0)
        self._mz[self._count], self._intensity[self._count] = values
        self._count += 1

    def _finish(self) -> Scan:
        if self._fields is None:
            raise self._error("END IONS has no BEGIN IONS before it; add that line")
        if 0 < self._bare_count < self._count:
            self._where = self._first_bare
            raise self._error("this peak has no intensity, though others do; add it or remove it")
        fields, self._fields = self._defaults | self._fields, None
        try:
            return describe(fields, self._peaks, self._count)
        except FieldError as error:
            raise self._error(f"in the spectrum that ends here, {error}; correct it") from None

    def _peaks(self) -> Peaks:
        return Peaks(self._mz[: self._count].copy(), self._intensity[: self._count].copy())
