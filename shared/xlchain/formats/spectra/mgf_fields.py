"""What the `KEY=value` lines and the title of an MGF spectrum say."""

import functools
import re
from collections.abc import Callable

from xlchain.formats.limits import MAX_MOBILITY, MAX_MZ, MAX_VOLTS
from xlchain.formats.spectra.scan import (
    SECONDS_PER_MINUTE,
    Ion,
    Scan,
    activation_named,
    charges,
    first_of_range,
    number_in,
    positive,
    scan_number,
    seconds,
    whole_number,
)
from xlchain.spectra.spectrum import Peaks, Precursor

KEYS = {
    **{key: key for key in ("TITLE", "PEPMASS", "CHARGE", "RTINSECONDS", "RTINMINUTES")},
    **dict.fromkeys(("SCANS", "SCAN"), "SCANS"),
    **dict.fromkeys(("MSLEVEL", "MS_LEVEL"), "MSLEVEL"),
    **dict.fromkeys(("ION_MOBILITY", "IONMOBILITY", "INVREION", "1/K0"), "ION_MOBILITY"),
    **dict.fromkeys(("FAIMS_CV", "FAIMSCV", "COMPENSATION_VOLTAGE"), "FAIMS_CV"),
    **dict.fromkeys(("ACTIVATION", "ACTIVATIONMETHOD", "ACTIVATION_METHOD"), "ACTIVATION"),
    **dict.fromkeys(("FRAGMENTATION", "FRAGMENTATION_METHOD"), "ACTIVATION"),
    "INSTRUMENT": "INSTRUMENT",
}
"""The keys that are read, each with its usual spelling."""

_TITLE_MOBILITY = re.compile(r"1/K0 ?[=:] ?(\d+[.,]\d+)", re.IGNORECASE)
_TITLE_MINUTES = re.compile(r" (\d+\.\d+)(?:-[\d.]+)? ?min\b")
_TITLE_FILTER = re.compile(r"\b(?:FT|IT|AS)MS [+-] .*")
_CHARGE = re.compile(r"([+-]?)(\d+)(?:\.0*)?([+-]?)")
_CHARGE_SEPARATORS = re.compile(r"(?:[\s,;]|and|or)+|(?<=\d\+)", re.IGNORECASE)
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_SEPARATORS = re.compile(r"\s*;\s*|,\s+|\s+")


class FieldError(Exception):
    """The message is the cause; the reader adds the place and the remedy."""


def numbers_of(text: str) -> list[float]:
    """The first two numbers of a line, or its only one. Commas may part them or mark decimals."""
    words = _SEPARATORS.split(text.partition("#")[0].strip(" \t;"), maxsplit=2)[:2]
    if len(words) == 1 and "." in words[0].partition(",")[0]:
        words = words[0].split(",")[:2]
    has_point = any("." in word for word in words)
    try:
        return [float(word if has_point else word.replace(",", ".")) for word in words]
    except ValueError:
        raise FieldError(f"{text!r:.40} cannot be read as numbers") from None


def describe(fields: dict[str, str], peaks: Callable[[], Peaks], length: int) -> Scan:
    title = fields.get("TITLE", "")
    if not title.isprintable():
        title = _CONTROLS.sub(" ", title)
    scan_filter = _TITLE_FILTER.search(title) if "MS " in title else None
    return Scan(
        id=title,
        number=scan_number(fields.get("SCANS"), title),
        level=whole_number(fields.get("MSLEVEL")) or 2,
        peaks=peaks,
        length=length,
        rt_seconds=_time(fields, title),
        ions=_ions(fields),
        mobility=_mobility(fields.get("ION_MOBILITY"), title),
        faims_voltage=number_in(fields.get("FAIMS_CV"), -MAX_VOLTS, MAX_VOLTS),
        filter_string=scan_filter[0] if scan_filter else "",
    )


def _ions(fields: dict[str, str]) -> list[Ion]:
    words = fields.get("PEPMASS", "").split()
    if not words:
        return []
    try:
        mz = float(words[0])
    except ValueError:
        mz = numbers_of(fields["PEPMASS"])[0]
    if not 0 < mz <= MAX_MZ:
        return []
    # After the m/z may come an intensity, a charge with its sign, or both.
    own = words[2] if len(words) > 2 else words[-1] if words[-1].endswith("+") else ""
    stated = _charges(own) or _charges(fields.get("CHARGE", ""))
    activation = fields.get("ACTIVATION") or fields.get("INSTRUMENT")
    return [Ion(Precursor(mz, stated), activation_named(activation) if activation else "")]


@functools.lru_cache(maxsize=64)
def _charges(text: str) -> tuple[int, ...]:
    found = []
    for word in filter(None, _CHARGE_SEPARATORS.split(text)):
        if parts := _CHARGE.fullmatch(word):
            found.append((parts[1] or parts[3]) + parts[2])
        elif word.lower() not in ("+", "?", "nan", "nan+", "none", "unknown"):
            raise FieldError(f"the charge {text!r:.40} is not written like 3+ or 2+ and 3+")
    return charges(found)


def _time(fields: dict[str, str], title: str) -> float | None:
    for key, unit in (("RTINSECONDS", 1.0), ("RTINMINUTES", SECONDS_PER_MINUTE)):
        if text := fields.get(key):
            if "-" in text:
                text = first_of_range(text)
            # A comma parts the times of summed scans, unless the file has decimal commas.
            if "," in text and ("." in text or "." in fields.get("PEPMASS", "")):
                text = text.partition(",")[0]
            return seconds(text, unit)
    found = _TITLE_MINUTES.search(title)
    return seconds(found[1], SECONDS_PER_MINUTE) if found else None


def _mobility(stated: str | None, title: str) -> float | None:
    if stated:  # Bruker writes the m/z before it
        return positive(stated.split()[-1], MAX_MOBILITY)
    found = _TITLE_MOBILITY.search(title) if "1/" in title else None
    return positive(found[1], MAX_MOBILITY) if found else None
