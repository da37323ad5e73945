"""The features JSON, which `../data/features.schema.json` describes, and the choice of format.

Features stand one to a line. Traces are columns of little-endian numbers in base64, since a run has
millions of points; they are decoded only for a caller that asks.
"""

import binascii
import functools
import json
import operator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.linkers import make_linker
from xlchain.formats.features.feature_map import (
    FIELDS,
    KIND,
    Feature,
    FeatureMap,
    Traces,
    TracesByVoltage,
    checked_features,
)
from xlchain.formats.features.table import read_feature_table, write_feature_table
from xlchain.formats.kinds import Kind, kind_of, wrong_kind, xml_start
from xlchain.formats.limits import MAX_MOBILITY, MAX_MZ, MAX_SECONDS
from xlchain.formats.streams import PathLike, Source, open_input, open_output

__all__ = ["Feature", "FeatureMap", "read_features", "stored_intensities", "write_features"]

VERSION = 1
_COLUMN_TYPES = {
    "scan_rt": "<f8",
    "mz": "<f8",
    "mobility": "<f4",
    "first_scan": "<i4",
    "length": "<i4",
    "intensity": "<u2",
}
_HALF_BITS = 16
"""An intensity is stored as the upper half of its 32-bit float (bfloat16): exact to 0.4%."""
_FEATURES_PER_WRITE = 4096
_values = operator.attrgetter(*FIELDS)
_compact = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def read_features(path: PathLike | None) -> FeatureMap:
    """Read the JSON, featureXML, our flat table or biosaur2's; the content tells which."""
    with open_input(path) as source:
        match kind_of(source):
            case Kind.JSON:
                return _read_json(source)
            case Kind.TABLE | Kind.TEXT:
                return read_feature_table(source)
            case Kind.XML if xml_start(source)[0] == "featureMap":
                from xlchain.formats.features.feature_xml import read_feature_xml

                return read_feature_xml(source)
        raise wrong_kind(source, "features, as FeatureFinderXL writes them")


def write_features(feature_map: FeatureMap, path: PathLike | None, form: str = "json") -> None:
    """`form` is json, tsv or featurexml. Only the JSON holds traces."""
    with open_output(path) as stream:
        if form == "featurexml":
            from xlchain.formats.features.feature_xml import write_feature_xml

            write_feature_xml(stream, feature_map)
        elif form == "tsv":
            write_feature_table(stream, feature_map)
        else:
            _write_json(stream, feature_map)


def stored_intensities(intensity: NDArray[np.float32]) -> NDArray[np.float32]:
    """The values as they will be read back, so that a step sees what the next one will see."""
    return _widened(_halved(intensity))


def _halved(intensity: NDArray[np.float32]) -> NDArray[np.uint16]:
    rounded = intensity.view(np.uint32) + np.uint32(1 << (_HALF_BITS - 1))
    rounded >>= _HALF_BITS
    return rounded.astype(np.uint16)


def _widened(halves: NDArray[np.uint16]) -> NDArray[np.float32]:
    bits = halves.astype(np.uint32)
    bits <<= _HALF_BITS
    return bits.view(np.float32)


def _write_json(stream: BinaryIO, feature_map: FeatureMap) -> None:
    top = {
        "format": KIND,
        "version": VERSION,
        "run": feature_map.run,
        "fingerprint": feature_map.fingerprint,
        "steps": feature_map.steps,
        "linkers": feature_map.linkers,
    }
    stream.write(f'{_compact(top)[:-1]},\n"features":[\n'.encode())
    for start in range(0, len(feature_map.features), _FEATURES_PER_WRITE):
        records = list(map(_record, feature_map.features[start : start + _FEATURES_PER_WRITE]))
        # Within text a quote is escaped, so this can match only between two features.
        lines = _compact(records)[1:-1].replace('},{"', '},\n{"')
        stream.write(((",\n" if start else "") + lines).encode())
    stream.write(b'\n],\n"traces":{"series":[')
    series = feature_map.load_traces() if feature_map.load_traces else {}
    for number, (voltage, traces) in enumerate(series.items()):
        stream.write(f'{"," if number else ""}\n{{"faims_voltage":{_compact(voltage)}'.encode())
        columns = traces._asdict() | {
            "length": np.diff(traces.offset),
            "intensity": _halved(traces.intensity),
        }
        for name, dtype in _COLUMN_TYPES.items():
            if name != "mobility" or traces.mobility.any():
                stream.write(f',\n"{name}":"'.encode())
                data = columns[name].astype(dtype, copy=False).tobytes()
                stream.write(binascii.b2a_base64(data, newline=False))
                stream.write(b'"')
        stream.write(b"}")
    stream.write(b"]}}\n")


def _record(feature: Feature) -> dict[str, Any]:
    return {
        name: value
        for name, value in zip(FIELDS, _values(feature), strict=True)
        if value is not None and value != ""
    }


def _read_json(source: Source) -> FeatureMap:
    try:
        document = json.loads(source.stream.read())
    except (ValueError, RecursionError) as error:
        raise source.error(
            f"the JSON is cut short or damaged ({error}); check the step that wrote it"
        ) from None
    if not isinstance(document, dict):
        document = {}
    if document.get("format", KIND) != KIND:
        raise source.error(f"has the format {document['format']!r:.40}, but {KIND!r} is needed")
    source.check_version(document.get("version", VERSION), VERSION)
    if not isinstance(document.get("features"), list):
        raise source.error("is JSON with no list of features; give the output of FeatureFinderXL")
    try:
        run, fingerprint, steps, linkers = _header(document)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise source.error(f"the header is damaged ({error}); write the file again") from None
    features = checked_features(source, document["features"])
    traces = document.get("traces")
    loader = functools.partial(_decoded, source, traces) if traces else None
    return FeatureMap(run, features, fingerprint, steps, linkers, loader, source.name)


def _header(document: dict[str, Any]) -> tuple[str, str | None, tuple[Any, ...], tuple[Any, ...]]:
    run, fingerprint = document.get("run") or "", document.get("fingerprint")
    if isinstance(run, dict):  # As the CSM table's `##run` line has it.
        run, fingerprint = run.get("name", ""), run.get("fingerprint", fingerprint)
    if not isinstance(run, str) or not isinstance(fingerprint, str | None):
        raise ValueError("run and fingerprint must be text")
    steps, linkers = tuple(document.get("steps", ())), tuple(document.get("linkers", ()))
    if not all(isinstance(step["tool"], str) and type(step["settings"]) is dict for step in steps):
        raise ValueError("a step needs a tool and its settings")
    _compact(steps)
    for definition in linkers:
        make_linker(definition)
    return run, fingerprint or None, steps, linkers


def _decoded(source: Source, traces: Any) -> TracesByVoltage:
    try:
        series = {_voltage(each): _series(each) for each in traces["series"]}
        if len(series) < len(traces["series"]):
            raise ValueError("two series have the same FAIMS voltage")
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
        cause = f"no {error}" if isinstance(error, KeyError) else error
        raise source.error(f"the traces are damaged ({cause}); run FeatureFinderXL again") from None
    return series


def _voltage(series: dict[str, Any]) -> float | None:
    voltage = series.get("faims_voltage")
    _compact(voltage)
    return None if voltage is None else float(voltage)


def _series(encoded: dict[str, Any]) -> Traces:
    """Kernels trust their input, so all that they index by is checked here."""
    columns = {
        name: np.frombuffer(binascii.a2b_base64(encoded[name], strict_mode=True), dtype).copy()
        for name, dtype in _COLUMN_TYPES.items()
        if name != "mobility" or name in encoded
    }
    scan_rt, mz, first, length = (columns[n] for n in ("scan_rt", "mz", "first_scan", "length"))
    mobility = columns.get("mobility", np.zeros(len(mz), np.float32))
    intensity = _widened(columns["intensity"])
    offset = np.concatenate([[0], np.cumsum(length, dtype=np.int64)])
    if not len(mz) == len(mobility) == len(first) == len(length) or offset[-1] != len(intensity):
        raise ValueError("the columns differ in length")
    if ((first < 0) | (length < 1) | (first.astype(np.int64) + length > len(scan_rt))).any():
        raise ValueError("a trace lies outside the scans")
    if not all(np.isfinite(each).all() for each in (scan_rt, mz, mobility, intensity)):
        raise ValueError("a number is not finite")
    if (np.diff(scan_rt) < 0).any():
        raise ValueError("the scans are not in order of time")
    highest = zip((abs(scan_rt), mz, mobility), (MAX_SECONDS, MAX_MZ, MAX_MOBILITY), strict=True)
    if any((column > limit).any() for column, limit in highest):
        raise ValueError("a value is too high")
    ends = np.concatenate([intensity[offset[:-1]], intensity[offset[1:] - 1]])
    if (mz <= 1).any() or (mobility < 0).any() or (intensity < 0).any() or not ends.all():
        raise ValueError("a value is too low")
    return Traces(scan_rt, mz, mobility, first, offset, intensity)
