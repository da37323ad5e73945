"""mzXML, whose scans may stand one after another or each within its parent."""

import functools
import re
from collections.abc import Iterator

from xlchain.formats.limits import MAX_MOBILITY, MAX_MZ, MAX_VOLTS
from xlchain.formats.spectra import arrays
from xlchain.formats.spectra.arrays import ArrayError
from xlchain.formats.spectra.scan import (
    SECONDS_PER_MINUTE,
    Ion,
    Scan,
    activation_named,
    charges,
    number_in,
    positive,
    seconds,
    whole_number,
)
from xlchain.formats.streams import Source
from xlchain.formats.xml import Element, error_at, iterparse, local_name
from xlchain.spectra.spectrum import Analyser, Peaks, Precursor

_DURATION = re.compile(r"PT?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?")
_SECONDS_PER_PART = (60 * SECONDS_PER_MINUTE, SECONDS_PER_MINUTE, 1.0)
_NUMBER_TYPES = {"32": ">f4", "64": ">f8"}
_ANALYSERS: dict[Analyser, re.Pattern[str]] = {
    "orbitrap": re.compile(r"orbitrap|fourier|\bft|exactive|exploris", re.IGNORECASE),
    "tof": re.compile(r"tof|time.of.flight", re.IGNORECASE),
    "ion-trap": re.compile(r"ion.?trap|itms", re.IGNORECASE),
}


class MzxmlReader:
    def __init__(self, source: Source) -> None:
        self.run_id = ""
        self._source = source
        self._analysers: dict[str | None, Analyser] = {}

    def __iter__(self) -> Iterator[Scan]:
        ions: list[Ion] = []
        for element in iterparse(self._source, ("msInstrument", "precursorMz", "peaks")):
            match local_name(element):
                case "msInstrument":
                    analyser = _analyser(element)
                    self._analysers[element.get("msInstrumentID") or element.get("id")] = analyser
                    self._analysers.setdefault(None, analyser)
                case "precursorMz":
                    ions += _ions(element)
                case "peaks" if (scan := element.getparent()) is not None:
                    yield self._scan(scan, element, ions)
                    ions = []

    def _scan(self, scan: Element, peaks: Element, ions: list[Ion]) -> Scan:
        centroided = scan.get("centroided")
        return Scan(
            id=_native_id(scan.get("num")) or "",
            number=whole_number(scan.get("num")),
            level=whole_number(scan.get("msLevel")) or (2 if ions else 1),
            peaks=functools.partial(self._peaks, peaks),
            length=whole_number(scan.get("peaksCount")),
            rt_seconds=_duration(scan.get("retentionTime", "")),
            ions=ions,
            is_profile=None if centroided is None else centroided in ("0", "false"),
            analyser=self._analysers.get(scan.get("msInstrumentID"), ""),
            mobility=positive(scan.get("ionMobility"), MAX_MOBILITY),
            faims_voltage=number_in(scan.get("compensationVoltage"), -MAX_VOLTS, MAX_VOLTS),
            filter_string=scan.get("filterLine", ""),
        )

    def _peaks(self, peaks: Element) -> Peaks:
        try:
            return _decode(peaks)
        except ArrayError as error:
            raise error_at(self._source, peaks, f"{error}; convert the run to mzML") from None


def _decode(peaks: Element) -> Peaks:
    compression, precision = peaks.get("compressionType", "none"), peaks.get("precision", "32")
    for name, value, known in (
        ("compression", compression, ("none", "zlib")),
        ("precision", precision, _NUMBER_TYPES),
        ("byte order", peaks.get("byteOrder", "network"), ("network",)),
        ("content", peaks.get("contentType") or peaks.get("pairOrder", "m/z-int"), ("m/z-int",)),
    ):
        if value not in known:
            raise ArrayError(f"the {name} {value!r:.80} is not supported")
    data = arrays.unpack(peaks.text, "zlib" if compression == "zlib" else None)
    pairs = arrays.numbers(data, _NUMBER_TYPES[precision])
    if len(pairs) % 2:
        raise ArrayError("the last peak has no intensity")
    return Peaks(pairs[::2].copy(), pairs[1::2].copy())


def _native_id(number: str | None) -> str | None:
    return f"scan={number}" if number else None


def _ions(element: Element) -> Iterator[Ion]:
    if mz := positive(element.text, MAX_MZ):
        width = positive(element.get("windowWideness"), mz)
        precursor = Precursor(
            mz,
            charges([element.get("precursorCharge")])
            or charges(element.get("possibleCharges", "").split(",")),
            (mz - width / 2, mz + width / 2) if width else None,
            _native_id(element.get("precursorScanNum")),
        )
        yield Ion(precursor, activation_named(element.get("activationMethod", "")))


def _analyser(instrument: Element) -> Analyser:
    """By the analyser's name, else by the model's: a Q Exactive lists only its quadrupole."""
    for tag in ("{*}msMassAnalyzer", "{*}msModel"):
        for part in instrument.iter(tag):
            for analyser, pattern in _ANALYSERS.items():
                if pattern.search(part.get("value", "")):
                    return analyser
    return ""


def _duration(text: str) -> float | None:
    found = _DURATION.fullmatch(text)
    if not found or not any(found.groups()):
        return None
    parts = [seconds(p, unit) for p, unit in zip(found.groups("0"), _SECONDS_PER_PART, strict=True)]
    return None if None in parts else seconds(str(sum(filter(None, parts))))
