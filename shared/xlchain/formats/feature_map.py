"""MS1 features and their traces, whatever the file they came from."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.masses import PROTON
from xlchain.formats.limits import MAX_CHARGE, MAX_MZ, MAX_SECONDS
from xlchain.formats.streams import Source

KIND = "xlchain-features"
LIGHT, HEAVY = "light", "heavy"
_MASS_AGREEMENT = 0.1
"""In Da. Enough for rounding, and too little for a mass that is one proton or isotope off."""


@dataclass(slots=True)
class Feature:
    """One ion: its isotope pattern over the time that it elutes. Times are in seconds."""

    id: int | str
    mz: float
    """Of the monoisotopic peak, seen or not."""
    charge: int
    mass: float
    rt: float
    rt_start: float
    rt_end: float
    intensity: float
    isotopes: int | None = None
    """How many isotope peaks were seen."""
    score: float | None = None
    mobility: float | None = None
    ccs: float | None = None
    faims_voltage: float | None = None
    label: str = ""
    partner: int | str | None = None
    light_heavy_ratio: float | None = None


FIELDS: tuple[str, ...] = Feature.__slots__
_OPTIONAL_NUMBERS = ("score", "mobility", "ccs", "faims_voltage", "light_heavy_ratio")


class Traces(NamedTuple):
    """The peaks that recur from scan to scan, for one series of scans, in columns.

    Trace t has a point in each scan from `first_scan[t]` on. Its intensities are
    `intensity[offset[t] : offset[t + 1]]`; zero stands for a scan in which it was not seen.
    """

    scan_rt: NDArray[np.float64]
    mz: NDArray[np.float64]
    mobility: NDArray[np.float32]
    """Zero throughout in a run without ion mobility."""
    first_scan: NDArray[np.int32]
    offset: NDArray[np.int64]
    intensity: NDArray[np.float32]


TracesByVoltage = dict[float | None, Traces]
"""A series for each FAIMS voltage; a run without FAIMS has one, under None."""


@dataclass(frozen=True)
class FeatureMap:
    run: str
    features: list[Feature]
    fingerprint: str | None = None
    """Of the run's scans; None where the file does not record one."""
    steps: tuple[dict[str, Any], ...] = ()
    """The tool, version and settings of each step that made the map."""
    linkers: tuple[dict[str, Any], ...] = ()
    """Definitions of the labelled linkers by which features are paired."""
    load_traces: Callable[[], TracesByVoltage] | None = field(default=None, repr=False)
    """Decodes the traces; None where the file has none."""
    source_name: str = ""


def checked_features(source: Source, records: Iterable[Any]) -> list[Feature]:
    """Features from mappings of field names to values, which may come from anyone's program."""
    features = []
    for number, record in enumerate(records, 1):
        try:
            features.append(_feature(record, number))
        except ValueError as error:
            raise source.error(f"feature {number}: {error}; correct or remove it") from None
    ids = {feature.id for feature in features}
    if len(ids) < len(features):
        raise source.error("two features have the same id; give each its own")
    for feature in features:
        # Users filter features; the twin that is left is then a feature like any other.
        if feature.partner is not None and feature.partner not in ids:
            feature.label, feature.partner, feature.light_heavy_ratio = "", None, None
    return features


def _feature(record: Any, number: int) -> Feature:
    if not isinstance(record, dict):
        raise ValueError("is not an object with mz, charge and rt")
    mz, charge, rt = _number(record, "mz"), _number(record, "charge"), _number(record, "rt")
    if not 1 <= charge <= MAX_CHARGE or charge % 1:
        raise ValueError(f"charge {charge:g} is not a whole number from 1 to {MAX_CHARGE}")
    if not PROTON < mz <= MAX_MZ:
        raise ValueError(f"mz {mz:g} is out of range")
    expected_mass = (mz - PROTON) * charge
    feature = Feature(
        _identifier(record, "id", number),
        mz,
        int(charge),
        _number(record, "mass", expected_mass),
        rt,
        _number(record, "rt_start", rt),
        _number(record, "rt_end", rt),
        _number(record, "intensity", 0.0),
    )
    if abs(feature.mass - expected_mass) > _MASS_AGREEMENT:
        raise ValueError(
            f"mass is {feature.mass:.4f}, but mz and charge give a neutral {expected_mass:.4f}"
        )
    if feature.rt_start > feature.rt_end:
        raise ValueError("rt_start lies after rt_end")
    if max(-feature.rt_start, feature.rt_end, abs(rt)) > MAX_SECONDS:
        raise ValueError("a time is out of range")
    if feature.intensity < 0:
        raise ValueError("intensity is below zero")
    for name in _OPTIONAL_NUMBERS:
        if record.get(name) is not None:
            setattr(feature, name, _number(record, name))
    if record.get("isotopes") is not None:
        feature.isotopes = int(_number(record, "isotopes"))
    if label := record.get("label"):
        if label not in (LIGHT, HEAVY):
            raise ValueError(f"label {label!r:.40} is neither {LIGHT} nor {HEAVY}")
        feature.label, feature.partner = label, _identifier(record, "partner", None)
    return feature


def _number(record: Mapping[str, Any], name: str, default: float | None = None) -> float:
    value = record.get(name)
    if value is None:
        if default is None:
            raise ValueError(f"it has no {name}")
        return default
    if type(value) is int and value.bit_length() < np.finfo(float).maxexp:
        return float(value)
    if type(value) is not float or not math.isfinite(value):
        raise ValueError(f"{name} {value!r:.40} is not a finite number")
    return value


def _identifier(record: Mapping[str, Any], name: str, default: int | None) -> Any:
    value = record.get(name)
    if value is not None and type(value) not in (int, str):
        raise ValueError(f"{name} {value!r:.40} is neither text nor a whole number")
    return default if value is None else value


def parsed_cell(name: str, text: str) -> Any:
    """The value of a field that a table or XML file gives as text."""
    text = text.strip()
    if not text or name == "label":
        return text or None
    if name in ("id", "partner"):
        # pandas writes 3.0 for 3 in a column that has empty cells.
        digits = text.removesuffix(".0")
        return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 32 else text
    try:
        return float(text)
    except ValueError:
        return text
