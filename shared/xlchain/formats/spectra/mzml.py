"""mzML, read from start to end. The index is never used, so a stale one does no harm."""

import functools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from xlchain.formats.limits import MAX_MOBILITY, MAX_MZ, MAX_PEAKS, MAX_VOLTS
from xlchain.formats.spectra import arrays
from xlchain.formats.spectra import mzml_terms as ms
from xlchain.formats.spectra.arrays import ArrayError
from xlchain.formats.spectra.scan import (
    Ion,
    Scan,
    activation_named,
    charges,
    number_in,
    positive,
    scan_number,
    seconds,
    too_many_peaks,
    whole_number,
)
from xlchain.formats.streams import Source
from xlchain.formats.xml import Element, error_at, iterparse, local_name
from xlchain.spectra.spectrum import Analyser, Floats, Peaks, Precursor

Terms = dict[str | None, Element]
"""The parameters of an element, by accession or else by name, and its other children by tag."""

_NO_VALUES = np.empty(0)
_SCAN_NUMBER = re.compile(r"\bscan(?:Id)?=(\d{1,15})\b")
_ESCAPED = re.compile(r"_x(00[2-7][0-9a-fA-F])_")
"""How converters write a character that an XML id may not have."""


class _Tags(NamedTuple):
    """Tags with the file's namespace. Comparing these is much quicker than `find`."""

    user: str = "userParam"
    group: str = "referenceableParamGroupRef"
    description: str = "spectrumDescription"
    scans: str = "scanList"
    scan: str = "scan"
    precursors: str = "precursorList"
    ions: str = "selectedIonList"
    window: str = "isolationWindow"
    activation: str = "activation"
    arrays: str = "binaryDataArrayList"
    binary: str = "binary"


class MzmlReader:
    def __init__(self, source: Source, highest_level: int) -> None:
        """A scan above that level is described only as far as the run's fingerprint needs."""
        self.run_id = ""
        self._source, self._highest_level = source, highest_level
        self._tags = _Tags()
        self._groups: dict[str | None, Terms] = {}
        self._analysers: dict[str | None, Analyser] = {}
        self._default_configuration: str | None = None

    def __iter__(self) -> Iterator[Scan]:
        whole = ("spectrum", "referenceableParamGroup", "instrumentConfiguration")
        for element in iterparse(self._source, whole, starts=("mzML", "run")):
            match local_name(element):
                case "spectrum":
                    yield self._scan(element)
                case "referenceableParamGroup":
                    self._groups[element.get("id")] = self._terms(element)
                case "instrumentConfiguration":
                    self._analysers[element.get("id")] = self._analyser(element)
                case "mzML":
                    self._tags = _Tags(*(element.tag.removesuffix("mzML") + t for t in _Tags()))
                case "run":
                    self.run_id = _ESCAPED.sub(lambda m: chr(int(m[1], 16)), element.get("id", ""))
                    self._default_configuration = element.get("defaultInstrumentConfigurationRef")

    def _terms(self, element: Element | None) -> Terms:
        if element is None:
            return {}
        terms: Terms = {child.get("accession") or child.tag: child for child in reversed(element)}
        if self._tags.user in terms or self._tags.group in terms:
            for child in element:
                if child.tag == self._tags.user:
                    terms.setdefault(child.get("name"), child)
                elif child.tag == self._tags.group:
                    terms = self._group(child) | terms
        return terms

    def _group(self, reference: Element) -> Terms:
        if reference.get("ref") not in self._groups:
            cause = f"the parameter group {reference.get('ref')!r:.80} is not defined"
            raise error_at(self._source, reference, f"{cause}; convert the run again")
        return self._groups[reference.get("ref")]

    def _analyser(self, configuration: Element) -> Analyser:
        """Nothing, if a hybrid instrument's analysers are all listed in one configuration."""
        parts = configuration.iter("{*}analyzer")
        named = {ms.ANALYSERS[t] for part in parts for t in self._terms(part) if t in ms.ANALYSERS}
        return named.pop() if len(named) == 1 else ""

    def _scan(self, spectrum: Element) -> Scan:
        terms = self._terms(spectrum)
        if self._tags.description in terms:
            raise self._source.error("is in the old mzML 1.0; convert it to 1.1 with msconvert")
        scans = _children(terms, self._tags.scans)
        first_scan = next((scan for scan in scans if scan.tag == self._tags.scan), None)
        terms |= self._terms(first_scan)
        configuration = None if first_scan is None else first_scan.get("instrumentConfigurationRef")
        native_id = spectrum.get("id", "")
        precursors = list(_children(terms, self._tags.precursors))
        length = whole_number(spectrum.get("defaultArrayLength"))
        level, rt = _level(terms, bool(precursors)), self._time(terms.get(ms.SCAN_START_TIME))
        peaks = functools.partial(self._peaks, spectrum, terms, length)
        if level > self._highest_level and rt is not None:
            return Scan(native_id, None, level, peaks, rt_seconds=rt)
        lists = [terms.get(self._tags.scans), terms.get(self._tags.precursors)]
        lists += [precursor.find(self._tags.ions) for precursor in precursors]
        return Scan(
            id=native_id,
            number=_number(native_id, terms),
            level=level,
            peaks=peaks,
            length=length,
            rt_seconds=rt,
            ions=[ion for precursor in precursors if (ion := self._ion(precursor))],
            is_profile=False if ms.CENTROID in terms else True if ms.PROFILE in terms else None,
            analyser=self._analysers.get(configuration or self._default_configuration, ""),
            mobility=positive(_value(terms, ms.MOBILITY), MAX_MOBILITY),
            faims_voltage=number_in(_value(terms, ms.FAIMS_VOLTAGE), -MAX_VOLTS, MAX_VOLTS),
            filter_string=_value(terms, ms.FILTER_STRING) or _value(terms, "filter string") or "",
            is_composite=any(each.get("count", "1") != "1" for each in lists if each is not None),
        )

    def _time(self, term: Element | None) -> float | None:
        if term is None:
            return None
        units = ms.SECONDS_PER_UNIT
        factor = units.get(term.get("unitAccession")) or units.get(term.get("unitName", "second"))
        if factor is None:
            cause = "a scan time is in an unknown unit; convert the run again with msconvert"
            raise error_at(self._source, term, cause)
        return seconds(term.get("value"), factor)

    def _ion(self, precursor: Element) -> Ion | None:
        parts = {part.tag: part for part in precursor}
        selected = next(_children(parts, self._tags.ions), None)
        terms = self._terms(parts.get(self._tags.window)) | self._terms(selected)
        methods = self._terms(parts.get(self._tags.activation))
        target = positive(_value(terms, ms.ISOLATION_TARGET), MAX_MZ)
        mz = positive(_value(terms, ms.SELECTED_MZ) or _value(terms, ms.MZ), MAX_MZ) or target
        if mz is None:
            return None
        below = number_in(_value(terms, ms.ISOLATION_BELOW), 0, target or mz) or 0.0
        above = number_in(_value(terms, ms.ISOLATION_ABOVE), 0, MAX_MZ) or 0.0
        isolation = ((target or mz) - below, (target or mz) + above) if below or above else None
        stated = charges([_value(terms, ms.CHARGE)])
        if not stated and selected is not None and ms.POSSIBLE_CHARGE in terms:
            possible = (term for term in selected if term.get("accession") == ms.POSSIBLE_CHARGE)
            stated = charges(term.get("value") for term in possible)
        return Ion(
            Precursor(mz, stated, isolation, precursor.get("spectrumRef")),
            activation_named(" ".join([ms.ACTIVATIONS[t] for t in methods if t in ms.ACTIVATIONS])),
            positive(_value(terms, ms.MOBILITY), MAX_MOBILITY),
        )

    def _peaks(self, spectrum: Element, terms: Terms, length: int | None) -> Peaks:
        if length and length > MAX_PEAKS:
            raise error_at(self._source, spectrum, too_many_peaks(MAX_PEAKS))
        try:
            return self._decode_peaks(_children(terms, self._tags.arrays), length)
        except ArrayError as error:
            cause = f"spectrum {spectrum.get('id', '')!r:.80}: {error}"
            remedy = "convert the run again, with zlib or no compression"
            raise error_at(self._source, spectrum, f"{cause}; {remedy}") from None

    def _decode_peaks(self, elements: Iterator[Element], length: int | None) -> Peaks:
        found: dict[str, Floats] = {}
        for array in elements:
            terms = self._terms(array)
            content = _content(terms)
            if content and content not in found:
                found[content] = _decode(terms, terms.get(self._tags.binary))
        mz, intensity = found.get("mz", _NO_VALUES), found.get("intensity", _NO_VALUES)
        if length and not (len(mz) and len(intensity)):
            raise ArrayError("the m/z or intensity array is missing")
        if len(intensity) != len(mz) or len(found.get("mobility", mz)) != len(mz):
            raise ArrayError("its arrays differ in length")
        return Peaks(mz, intensity, found.get("mobility"))


def _children(terms: Mapping[Any, Element], tag: str) -> Iterator[Element]:
    return iter(terms.get(tag, ()))


def _number(native_id: str, terms: Terms) -> int | None:
    if native_id.startswith("index="):  # converted from a peak list
        return scan_number(_value(terms, ms.PEAK_LIST_SCANS), _value(terms, ms.TITLE) or "")
    # In a timsTOF id, `scan` counts the mobility steps within the frame.
    found = None if "frame=" in native_id else _SCAN_NUMBER.search(native_id)
    return int(found[1]) if found else None


def _value(terms: Terms, key: str) -> str | None:
    term = terms.get(key)
    return None if term is None else term.get("value")


def _level(terms: Terms, has_precursor: bool) -> int:
    if not ms.LIGHT_SPECTRA.isdisjoint(terms):
        return 0
    if level := whole_number(_value(terms, ms.MS_LEVEL)):
        return level
    return 2 if has_precursor else 0 if ms.MASS_SPECTRA.isdisjoint(terms) else 1


def _content(terms: Terms) -> str | None:
    for key, term in terms.items():
        if key in ms.ARRAYS:
            return ms.ARRAYS[key]
        if key in ms.ANY_MOBILITY_ARRAYS and term.get("unitAccession") == ms.MOBILITY_UNIT:
            return "mobility"
    return None


def _decode(terms: Terms, binary: Element | None) -> Floats:
    dtype, stated = None, []
    for key, term in terms.items():
        if key in ms.NUMBER_TYPES:
            dtype = ms.NUMBER_TYPES[key]
        elif key in ms.COMPRESSIONS:
            stated.append(ms.COMPRESSIONS[key])
        elif (
            term is not binary
            and key not in ms.ARRAYS
            and "compression" in (name := term.get("name", ""))
        ):
            raise ArrayError(f"{name!r:.80} is not supported")
    if not stated:
        raise ArrayError("an array's compression is unknown")
    # Older files name numpress and zlib in two terms.
    method, compressor = stated[0][0] or stated[-1][0], stated[0][1] or stated[-1][1]
    data = arrays.unpack(None if binary is None else binary.text, compressor)
    if method in ("linear", "pic", "slof"):
        return arrays.numpress(data, method)
    if dtype is None:
        raise ArrayError("an array's type of number is unknown")
    return arrays.numbers(data, dtype, method)
