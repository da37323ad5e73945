"""MS1 features and their traces, whatever the file they came from."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlchain.chemistry.masses import PROTON
from xlchain.formats.limits import MAX_CHARGE, MAX_MZ, MAX_SECONDS
from xlchain.formats.streams import Source

KIND = "xlchain-features"
LIGHT, HEAVY = "light", "heavy"
MZ_DECIMALS = 6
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
_IDS = ("id", "partner")
_LARGEST = 1e300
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


def mass_of(mz: NDArray[np.float64], charge: NDArray[Any]) -> NDArray[np.float64]:
    return ((mz - PROTON) * charge).round(MZ_DECIMALS)


class _Columns:
    """Records as columns, which are checked far sooner than one record after another."""

    def __init__(self, source: Source, records: list[Any]) -> None:
        self._source, self._records = source, records
        self.refuse([type(record) is not dict for record in records], "is not an object")
        self._names = set().union(*records)

    def refuse(self, is_bad: ArrayLike, cause: str) -> None:
        if len(bad := np.flatnonzero(is_bad)):
            raise self._source.error(f"feature {bad[0] + 1} {cause}; correct or remove it")

    def values(self, name: str, kinds: set[type], what: str) -> list[Any]:
        """None where a record has no such value."""
        if name not in self._names:
            return [None] * len(self._records)
        values, kinds = [record.get(name) for record in self._records], kinds | {type(None)}
        if not set(map(type, values)) <= kinds:
            self.refuse(
                [type(v) not in kinds for v in values], f"has a value of {name} that is not {what}"
            )
        return values

    def optional_numbers(self, name: str) -> list[Any]:
        values = self.values(name, {int, float}, "a number")
        if name in self._names:
            is_bad = [not (v is None or -_LARGEST < v < _LARGEST) for v in values]
            self.refuse(is_bad, f"has a value of {name} that is not finite")
        return values

    def numbers(self, name: str, default: ArrayLike = math.nan) -> NDArray[np.float64]:
        given = np.array(self.optional_numbers(name), float)
        numbers = np.where(np.isnan(given), default, given)
        self.refuse(np.isnan(numbers), f"has no {name}")
        return numbers


def checked_features(source: Source, records: Iterable[Any]) -> list[Feature]:
    """Features from mappings of field names to values, which may come from anyone's program."""
    columns = _Columns(source, list(records))
    ids, partners = (columns.values(n, {int, str}, "text or a whole number") for n in _IDS)
    ids = [number if given is None else given for number, given in enumerate(ids, 1)]
    if len(known := set(ids)) < len(ids):
        raise source.error("two features have the same id; give each its own")
    labels = [label or "" for label in columns.values("label", {str}, "text")]
    columns.refuse(
        [label not in ("", LIGHT, HEAVY) for label in labels],
        f"has a label that is neither {LIGHT} nor {HEAVY}",
    )
    isotopes = [count and int(count) for count in columns.optional_numbers("isotopes")]
    *optional, ratios = map(columns.optional_numbers, _OPTIONAL_NUMBERS)
    required = _required_columns(columns)
    features = list(map(Feature, ids, *required, isotopes, *optional, labels, partners, ratios))
    for feature in features:
        # Users filter features; the twin that is left is then a feature like any other.
        if feature.partner is not None and feature.partner not in known:
            feature.label, feature.partner, feature.light_heavy_ratio = "", None, None
    return features


def _required_columns(columns: _Columns) -> list[list[Any]]:
    """From mz to intensity, in the order of a feature's fields."""
    mz, charge, rt = map(columns.numbers, ("mz", "charge", "rt"))
    columns.refuse((mz <= PROTON) | (mz > MAX_MZ), "has an mz that is out of range")
    columns.refuse(
        (charge < 1) | (charge > MAX_CHARGE) | (charge % 1 > 0),
        f"has a charge that is not a whole number from 1 to {MAX_CHARGE}",
    )
    neutral = mass_of(mz, charge)
    mass, intensity = columns.numbers("mass", neutral), columns.numbers("intensity", 0.0)
    columns.refuse(
        abs(mass - neutral) > _MASS_AGREEMENT,
        "has a mass that is not the neutral mass of its mz and charge",
    )
    columns.refuse(intensity < 0, "has an intensity below zero")
    start, end = columns.numbers("rt_start", rt), columns.numbers("rt_end", rt)
    columns.refuse(start > end, "has its rt_start after its rt_end")
    columns.refuse(np.abs([start, rt, end]).max(axis=0) > MAX_SECONDS, "has a time out of range")
    return [each.tolist() for each in (mz, charge.astype(int), mass, rt, start, end, intensity)]


def parsed_cell(name: str, text: str) -> Any:
    """The value of a field that a table or XML file gives as text."""
    text = text.strip()
    if not text or name == "label":
        return text or None
    if name in _IDS:
        # pandas writes 3.0 for 3 in a column that has empty cells.
        digits = text.removesuffix(".0")
        return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 32 else text
    try:
        return float(text)
    except ValueError:
        return text
