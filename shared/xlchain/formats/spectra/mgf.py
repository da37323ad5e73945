"""MGF, in the spellings of many converters: the blocks and their peaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlchain.errors import XlchainError
from xlchain.formats.limits import MAX_MGF_PEAKS
from xlchain.formats.spectra.mgf_fields import KEYS, FieldError, describe, numbers_of
from xlchain.formats.spectra.peak_lines import peak_stretches
from xlchain.formats.spectra.scan import Scan, too_many_peaks
from xlchain.formats.streams import Source, text_blocks
from xlchain.spectra.spectrum import Peaks

_COMMENT_MARKS = ("#", ";", "!", "/")
_INHERITED = ("CHARGE", "INSTRUMENT")
"""What a line outside the spectra may state for all that follow."""


@dataclass(slots=True)
class _OpenSpectrum:
    fields: dict[str, str]
    parts: list[Peaks]
    """One for each stretch of plain peak lines."""
    odd_peaks: list[float]
    """The m/z and intensity of each other peak line."""
    bare_lines: list[int]
    """Those that give no intensity."""
    length: int = 0
    is_tidy: bool = False
    """Of the last part."""

    def is_one_part(self) -> bool:
        return len(self.parts) == 1 and not self.odd_peaks

    def peaks(self) -> Peaks:
        if self.is_one_part():
            return self.parts[0]
        mz = np.concatenate([*(part.mz for part in self.parts), self.odd_peaks[::2]])
        intensity = np.concatenate([*(part.intensity for part in self.parts), self.odd_peaks[1::2]])
        return Peaks(mz, intensity)


class MgfReader:
    _BEGIN, _END = "BEGIN IONS", "END IONS"
    """For messages."""

    def __init__(self, source: Source) -> None:
        self.run_id = ""
        self._source = source
        self._line = 0
        """The number of the last line read."""
        self._defaults: dict[str, str] = {}
        self._open: _OpenSpectrum | None = None

    def __iter__(self) -> Iterator[Scan]:
        for block in text_blocks(self._source):
            place = 0
            for start, end, peaks, is_tidy in peak_stretches(block):
                yield from self._read_lines(block[place:start])
                place = start
                if self._open:
                    place = end
                    self._open.parts.append(peaks)
                    self._open.is_tidy = is_tidy
                    self._count_peaks(self._open, len(peaks.mz))
                    self._line += len(peaks.mz)
            yield from self._read_lines(block[place:])
        if self._open:
            cause = f"is cut short, with no {self._END} after the last spectrum"
            raise self._error(f"{cause}; copy or convert the file again")

    def _error(self, cause: str) -> XlchainError:
        return self._source.error(cause, self._line)

    def _read_lines(self, text: bytes) -> Iterator[Scan]:
        """The usual spellings are tried first, since that is much quicker."""
        for line in text.decode().split("\n")[:-1]:
            self._line += 1
            key, equals, value = line.partition("=")
            if equals and self._open and key in KEYS:
                self._open.fields.setdefault(KEYS[key], value.strip())
            elif line == "BEGIN IONS":
                self._begin()
            elif line == "END IONS":
                yield self._finish()
            elif (line := line.strip()) and (scan := self._read_line(line)):
                yield scan

    def _read_line(self, line: str) -> Scan | None:
        if line.startswith(_COMMENT_MARKS):
            return None
        key, equals, value = line.partition("=")
        key = key.rstrip().upper()
        if equals:
            if self._open and key in KEYS:
                self._open.fields.setdefault(KEYS[key], value.lstrip())
            elif key in _INHERITED:
                self._defaults[key] = value.lstrip()
            return None
        match key.split():
            case ["BEGIN", "IONS"]:
                self._begin()
            case ["END", "IONS"]:
                return self._finish()
            case _ if self._open:
                self._add_peak(self._open, line)
            case _ if line[0].isdigit() or "IONS" in key or "BEGIN IONS".startswith(key):
                raise self._error(f"{line!r:.40} stands outside a spectrum; is the file damaged?")
        return None

    def _begin(self) -> None:
        if self._open:
            raise self._error(f"the spectrum before this line has no {self._END}; add it")
        self._open = _OpenSpectrum({}, [], [], [])

    def _count_peaks(self, spectrum: _OpenSpectrum, added: int) -> None:
        spectrum.length += added
        if spectrum.length > MAX_MGF_PEAKS:
            raise self._error(too_many_peaks(MAX_MGF_PEAKS))

    def _add_peak(self, spectrum: _OpenSpectrum, line: str) -> None:
        try:
            values = numbers_of(line)
        except FieldError as error:
            raise self._error(f"{error}; write a peak as in 101.07 2122.4") from None
        self._count_peaks(spectrum, 1)
        if len(values) == 1:
            if "," in line:
                raise self._error(f"{line!r:.40} may be one number or two; write decimal points")
            spectrum.bare_lines.append(self._line)
            values.append(1.0)
        spectrum.odd_peaks += values

    def _finish(self) -> Scan:
        spectrum, self._open = self._open, None
        if not spectrum:
            raise self._error(f"{self._END} has no {self._BEGIN} before it; add that line")
        if 0 < len(spectrum.bare_lines) < spectrum.length:
            cause = "this peak has no intensity, though others do; add it or remove it"
            raise self._source.error(cause, spectrum.bare_lines[0])
        try:
            scan = describe(self._defaults | spectrum.fields, spectrum.peaks, spectrum.length)
        except FieldError as error:
            raise self._error(f"in the spectrum that ends here, {error}; correct it") from None
        scan.is_tidy = spectrum.is_tidy and spectrum.is_one_part()
        return scan
