"""mzML, read from start to end. The index is never used, so a stale one does no harm."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from xlchain.formats import arrays
from xlchain.formats import mzml_terms as ms
from xlchain.formats.arrays import ArrayError
from xlchain.formats.limits import MAX_MOBILITY, MAX_MZ, MAX_PEAKS, MAX_VOLTS
from xlchain.formats.scan import (
    TOO_MANY_PEAKS,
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
from xlchain.formats.xml import Element, iterparse, local_name
from xlchain.spectra.spectrum import Analyser, Floats, Peaks, Precursor

Terms = dict[str | None, Element]
"""The parameters of an element, by accession or, if they have none, by name."""

_PARAMETERS = ("{*}cvParam", "{*}userParam", "{*}referenceableParamGroupRef")
_SCAN_NUMBER = re.compile(r"\bscan(?:Id)?=(\d{1,15})\b")
_ESCAPED = re.compile(r"_x(00[2-7][0-9a-fA-F])_")
"""How converters write a character that an XML id may not have."""


class MzmlReader:
    def __init__(self, source: Source) -> None:
        self.run_id = ""
        self._source = source
        self._groups: dict[str | None, Terms] = {}
        self._analysers: dict[str | None, Analyser] = {}
        self._default_configuration: str | None = None

    def __iter__(self) -> Iterator[Scan]:
        whole = ("spectrum", "referenceableParamGroup", "instrumentConfiguration")
        for element in iterparse(self._source, whole, starts=("run",)):
            match local_name(element):
                case "spectrum":
                    yield self._scan(element)
                case "referenceableParamGroup":
                    self._groups[element.get("id")] = self._terms(element)
                case "instrumentConfiguration":
                    self._analysers[element.get("id")] = self._analyser(element)
                case "run":
                    self.run_id = _ESCAPED.sub(lambda m: chr(int(m[1], 16)), element.get("id", ""))
                    self._default_configuration = element.get("defaultInstrumentConfigurationRef")

    def _terms(self, element: Element | None) -> Terms:
        if element is None:
            return {}
        terms = {
            child.get("accession") or child.get("name") or child.get("ref"): child
            for child in element.iterchildren(*_PARAMETERS)
        }
        for group in sorted(self._groups.keys() & terms, key=str):
            terms = self._groups[group] | terms
        return terms

    def _analyser(self, configuration: Element) -> Analyser:
        """Nothing, if a hybrid instrument's analysers are all listed in one configuration."""
        parts = configuration.iter("{*}analyzer")
        named = {ms.ANALYSERS[t] for part in parts for t in self._terms(part) if t in ms.ANALYSERS}
        return named.pop() if len(named) == 1 else ""

    def _scan(self, spectrum: Element) -> Scan:
        first_scan = next(spectrum.iter("{*}scan"), None)
        terms = self._terms(spectrum) | self._terms(first_scan)
        configuration = None if first_scan is None else first_scan.get("instrumentConfigurationRef")
        native_id = spectrum.get("id", "")
        # In a timsTOF id, `scan` counts the mobility steps within the frame.
        number = None if "frame=" in native_id else _SCAN_NUMBER.search(native_id)
        precursors = list(spectrum.iter("{*}precursor"))
        length = whole_number(spectrum.get("defaultArrayLength"))
        return Scan(
            id=native_id,
            number=int(number[1]) if number else None,
            level=_level(terms, bool(precursors)),
            peaks=functools.partial(self._peaks, spectrum, length),
            length=length,
            rt_seconds=self._time(terms.get(ms.SCAN_START_TIME)),
            ions=[ion for precursor in precursors if (ion := self._ion(precursor))],
            is_profile=False if ms.CENTROID in terms else True if ms.PROFILE in terms else None,
            analyser=self._analysers.get(configuration or self._default_configuration, ""),
            mobility=positive(_value(terms, ms.MOBILITY), MAX_MOBILITY),
            faims_voltage=number_in(_value(terms, ms.FAIMS_VOLTAGE), -MAX_VOLTS, MAX_VOLTS),
            filter_string=_value(terms, ms.FILTER_STRING) or _value(terms, "filter string") or "",
        )

    def _time(self, term: Element | None) -> float | None:
        if term is None:
            return None
        units = ms.SECONDS_PER_UNIT
        factor = units.get(term.get("unitAccession")) or units.get(term.get("unitName", "second"))
        if factor is None:
            cause = "a scan time is in an unknown unit; convert the run again with msconvert"
            raise self._source.error(cause, term.sourceline)  # type: ignore[arg-type]
        return seconds(term.get("value"), factor)

    def _ion(self, precursor: Element) -> Ion | None:
        selected = next(precursor.iter("{*}selectedIon"), None)
        terms = self._terms(selected)
        for part in precursor.iterchildren("{*}isolationWindow", "{*}activation"):
            terms |= self._terms(part)
        target = positive(_value(terms, ms.ISOLATION_TARGET), MAX_MZ)
        mz = positive(_value(terms, ms.SELECTED_MZ) or _value(terms, ms.MZ), MAX_MZ) or target
        if mz is None:
            return None
        below = number_in(_value(terms, ms.ISOLATION_BELOW), 0, target or mz) or 0.0
        above = number_in(_value(terms, ms.ISOLATION_ABOVE), 0, MAX_MZ) or 0.0
        isolation = ((target or mz) - below, (target or mz) + above) if below or above else None
        stated = charges([_value(terms, ms.CHARGE)])
        if not stated and selected is not None:
            possible = (term for term in selected if term.get("accession") == ms.POSSIBLE_CHARGE)
            stated = charges(term.get("value") for term in possible)
        return Ion(
            Precursor(mz, stated, isolation, precursor.get("spectrumRef")),
            activation_named(" ".join([ms.ACTIVATIONS[t] for t in terms if t in ms.ACTIVATIONS])),
            positive(_value(terms, ms.MOBILITY), MAX_MOBILITY),
        )

    def _peaks(self, spectrum: Element, length: int | None) -> Peaks:
        try:
            return self._decode_peaks(spectrum, length)
        except ArrayError as error:
            cause = f"spectrum {spectrum.get('id', '')!r:.80}: {error}"
            remedy = "convert the run again, with zlib or no compression"
            line: int = spectrum.sourceline  # type: ignore[assignment]
            raise self._source.error(f"{cause}; {remedy}", line) from None

    def _decode_peaks(self, spectrum: Element, length: int | None) -> Peaks:
        if length and length > MAX_PEAKS:
            raise self._source.error(TOO_MANY_PEAKS, spectrum.sourceline)  # type: ignore[arg-type]
        found: dict[str, Floats] = {}
        for array in spectrum.iter("{*}binaryDataArray"):
            terms = self._terms(array)
            content = next((ms.ARRAYS[term] for term in terms if term in ms.ARRAYS), None)
            if content and content not in found:
                found[content] = _decode(array, terms)
        if length and not ("mz" in found and "intensity" in found):
            raise ArrayError("the m/z or intensity array is missing")
        mz, intensity = found.get("mz", np.empty(0)), found.get("intensity", np.empty(0))
        if len(intensity) != len(mz) or len(found.get("mobility", mz)) != len(mz):
            raise ArrayError("its arrays differ in length")
        return Peaks(mz, intensity, found.get("mobility"))


def _value(terms: Terms, key: str) -> str | None:
    term = terms.get(key)
    return None if term is None else term.get("value")


def _level(terms: Terms, has_precursor: bool) -> int:
    if not ms.LIGHT_SPECTRA.isdisjoint(terms):
        return 0
    if level := whole_number(_value(terms, ms.MS_LEVEL)):
        return level
    return 2 if has_precursor else 0 if ms.MASS_SPECTRA.isdisjoint(terms) else 1


def _decode(array: Element, terms: Terms) -> Floats:
    dtype, method, is_zlib, is_stated = None, None, False, False
    for key, term in terms.items():
        if key in ms.NUMBER_TYPES:
            dtype = ms.NUMBER_TYPES[key]
        elif key in ms.COMPRESSIONS:
            packing, zipped = ms.COMPRESSIONS[key]
            method, is_zlib, is_stated = method or packing, is_zlib or zipped, True
        elif key not in ms.ARRAYS and "compression" in (name := term.get("name", "")):
            raise ArrayError(f"{name!r:.80} is not supported")
    if not is_stated:
        raise ArrayError("an array's compression is unknown")
    binary = next(array.iterchildren("{*}binary", reversed=True), None)
    data = arrays.unpack(None if binary is None else binary.text, is_zlib)
    if method:
        return arrays.numpress(data, method)
    if dtype is None:
        raise ArrayError("an array's type of number is unknown")
    return arrays.numbers(data, dtype)
