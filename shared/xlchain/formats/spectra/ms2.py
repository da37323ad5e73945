"""The `.ms2` peak lists of RawConverter, pParse and msconvert, read by pyteomics."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from pyteomics import auxiliary, ms2

from xlchain.formats.limits import MAX_MGF_PEAKS, MAX_MZ
from xlchain.formats.spectra.scan import (
    SECONDS_PER_MINUTE,
    Ion,
    Scan,
    activation_named,
    charges,
    positive,
    seconds,
    too_many_peaks,
    whole_number,
)
from xlchain.formats.streams import Source, text_blocks
from xlchain.spectra.spectrum import Analyser, Peaks, Precursor

_ANALYSERS: dict[str, Analyser] = {"FTMS": "orbitrap", "ITMS": "ion-trap"}


class Ms2Reader:
    run_id = ""

    def __init__(self, source: Source) -> None:
        self._source, self._line = source, 0

    def __iter__(self) -> Iterator[Scan]:
        for text in self._spectra():
            try:
                found = next(
                    ms2.MS2(io.StringIO(text), read_charges=False, read_resolutions=False), None
                )
            except (auxiliary.PyteomicsError, ValueError, IndexError):
                cause = "the spectrum that starts here is damaged; convert the run again"
                raise self._source.error(cause, self._line) from None
            if found and len(found["m/z array"]) != len(found["intensity array"]):
                raise self._source.error("a peak of this spectrum has no intensity", self._line)
            if found:
                yield _scan(found)

    def _spectra(self) -> Iterator[str]:
        """The text of one spectrum at a time, so that its size is bounded and its line known."""
        lines: list[str] = []
        blocks = (block.decode()[:-1].split("\n") for block in text_blocks(self._source))
        for number, line in enumerate((line for block in blocks for line in block), start=1):
            if line.split(maxsplit=1)[:1] == ["S"]:
                if self._line:
                    yield "\n".join(lines)
                lines, self._line = [], number
            lines.append(line)
            if len(lines) > MAX_MGF_PEAKS:
                raise self._source.error(too_many_peaks(MAX_MGF_PEAKS), self._line)
        yield "\n".join(lines)


def _scan(found: dict[str, Any]) -> Scan:
    fields = {key: str(value) for key, value in found["params"].items()}
    number = whole_number(next(iter(found["params"]["scan"]), None))
    arrays = (np.asarray(found[f"{name} array"], float) for name in ("m/z", "intensity"))
    peaks, mz = Peaks(*arrays), positive(fields.get("precursor m/z"), MAX_MZ)
    stated = charges(map(str, found["params"].get("charge", ())))
    activation = activation_named(fields.get("ActivationType", ""))
    return Scan(
        id="" if number is None else f"scan={number}",
        number=number,
        level=2,
        peaks=lambda: peaks,
        rt_seconds=seconds(fields.get("RetTime") or fields.get("RTime"), SECONDS_PER_MINUTE),
        ions=[Ion(Precursor(mz, stated), activation)] if mz else [],
        analyser=_ANALYSERS.get(fields.get("InstrumentType", ""), ""),
    )
