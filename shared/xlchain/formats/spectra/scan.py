"""What the readers of mzML, mzXML and MGF have in common: a scan whose peaks are not yet decoded,
and the reading of the numbers and phrases that describe it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from xlchain.formats.limits import MAX_CHARGE, MAX_SECONDS
from xlchain.spectra.spectrum import Activation, Analyser, Peaks, Precursor

SECONDS_PER_MINUTE = 60.0
_TIME_DECIMALS = 6
"""Rounding makes a time the same whether it was written in minutes or in seconds."""
_TITLE_SCANS = (
    re.compile(r"[Ss]cans?(?:[ _]?(?:[Nn]umber|Id))? ?[=:] ?\"?(\d{1,15})\b"),
    # run.first.last.charge, as the TPP, msconvert and pParse write it
    re.compile(r"\.(\d{1,15})\.\d+\.\d*(?:\.\d+)?(?:\.dta)?(?: |$)"),
    re.compile(r"(?<![a-z])scans?[ _=:](\d{1,15})\b", re.IGNORECASE),
    re.compile(r"^RawFile: .* Index: (\d{1,15})\b"),  # MaxQuant
)
_REST_OF_RANGE = re.compile(r"(?<=\d) ?[-:].*")
_FILTER_STEP = re.compile(r" (\d{1,6}\.?\d*)((?:@[a-z]+[\d.]*)+)")
_FILTER_VOLTAGE = re.compile(r" cv=(-?\d{1,3}(?:\.\d+)?)")
_FILTER_ANALYSERS: dict[str, Analyser] = {
    "FTMS": "orbitrap",
    "ITMS": "ion-trap",
    "TOFMS": "tof",
    "ASTMS": "tof",
}


class Ion(NamedTuple):
    """One of the precursors that a scan lists."""

    precursor: Precursor
    activation: Activation = ""
    mobility: float | None = None


@dataclass(slots=True)
class Scan:
    """A spectrum as the file states it. `peaks` decodes its arrays, until the next scan is read."""

    id: str
    number: int | None
    level: int
    """0 for what is not a mass spectrum."""
    peaks: Callable[[], Peaks]
    length: int | None = None
    rt_seconds: float | None = None
    ions: list[Ion] = field(default_factory=list)
    is_profile: bool | None = None
    analyser: Analyser = ""
    mobility: float | None = None
    faims_voltage: float | None = None
    filter_string: str = ""
    is_composite: bool = False
    is_tidy: bool = False
    """Whether the reader has seen that the peaks are sorted, in range, above 0 and no profile."""


class Reader(Protocol):
    run_id: str

    def __iter__(self) -> Iterator[Scan]: ...


class ScanFilter(NamedTuple):
    """What a Thermo filter string says, such as `ITMS + c NSI d Full ms3 860.89@cid25.00
    950.91@hcd30.00 [120.00-1912.00]`."""

    analyser: Analyser = ""
    activation: Activation = ""
    """That of the last step."""
    isolated: tuple[float, ...] = ()
    """The m/z isolated in each step."""
    faims_voltage: float | None = None


_NO_FILTER = ScanFilter()


def too_many_peaks(limit: int) -> str:
    return f"a spectrum has over {limit:,} peaks; convert the run with peak picking"


def read_filter(text: str) -> ScanFilter:
    if not text:
        return _NO_FILTER
    steps = _FILTER_STEP.findall(text)
    if " sa " in text and len(steps) > 1 and steps[-1][0] == steps[-2][0]:
        # Thermo's library may write a supplemental activation as a step of its own.
        steps[-2:] = [(steps[-1][0], steps[-2][1] + steps[-1][1])]
    activation = activation_named(steps[-1][1]) if steps else ""
    voltage = _FILTER_VOLTAGE.search(text)
    return ScanFilter(
        _FILTER_ANALYSERS.get(text.partition(" ")[0], ""),
        "EThcD" if activation == "ETD" and " sa " in text else activation,
        tuple([float(mz) for mz, _ in steps]),
        float(voltage[1]) if voltage else None,
    )


def activation_named(text: str) -> Activation:
    """The activation in words such as `HCD`, `ETD+SA` or `@etd25.00@hcd20.00`."""
    text = text.upper()
    has_collisions = "HCD" in text or "CID" in text
    if "ETD" in text or "ECD" in text:
        return "EThcD" if has_collisions or "SA" in text else "ETD"
    if "ETHCD" in text or "ETCID" in text:
        return "EThcD"
    return "" if not has_collisions else "HCD" if "HCD" in text else "CID"


def number_in(text: str | None, low: float, high: float) -> float | None:
    """The number, if there is one and it is in the range, which NaN never is."""
    try:
        value = float(text.replace(",", ".")) if text else None
    except ValueError:
        return None
    return value if value is not None and low <= value <= high else None


def positive(text: str | None, high: float) -> float | None:
    return number_in(text, 0, high) or None


def whole_number(text: str | None) -> int | None:
    value = number_in(text, 0, 1e15)
    return None if value is None else int(value)


def first_of_range(text: str) -> str:
    return _REST_OF_RANGE.sub("", text)


def scan_number(stated: str | None, title: str) -> int | None:
    """The first of a peak list's scans, else the one that its title names."""
    if stated:
        first = stated if stated.isdigit() else first_of_range(stated).partition(",")[0]
        if (number := whole_number(first)) is not None:
            return number
    if "frame=" in title or title.startswith("Locus:"):  # timsTOF and SCIEX number no scans
        return None
    for pattern in _TITLE_SCANS:
        if found := pattern.search(title):
            return int(found[1])
    return None


def seconds(text: str | None, seconds_per_unit: float = 1.0) -> float | None:
    value = number_in(text, 0, MAX_SECONDS)
    return None if value is None else round(value * seconds_per_unit, _TIME_DECIMALS)


def charges(texts: Iterable[str | None]) -> tuple[int, ...]:
    """The usable charges. Writers put 0 or a negative number for one that they do not know."""
    return tuple(sorted({int(z) for text in texts if (z := number_in(text, 1, MAX_CHARGE))}))
