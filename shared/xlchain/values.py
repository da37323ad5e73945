"""Numbers, lists and choices as people type them. What cannot be read raises ValueError."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

FRACTION, DALTONS, SECONDS, ANGSTROMS = "FRACTION", "DA", "SECONDS", "ANGSTROMS"
UNITS: dict[str | None, dict[str, str]] = {
    FRACTION: dict.fromkeys(("%", "percent"), "0.01"),
    DALTONS: dict.fromkeys(("da", "dalton", "daltons", "u"), "1") | {"kda": "1000"},
    SECONDS: dict.fromkeys(("s", "sec", "second", "seconds"), "1")
    | dict.fromkeys(("min", "minute", "minutes"), "60"),
    ANGSTROMS: dict.fromkeys(("å", "a", "angstrom", "angstroms"), "1") | {"nm": "10"},
}
"""By an option's metavar: the units that may follow its number, with their factors."""
_SIGNS = str.maketrans("−‐‑–—", "-----")
_QUANTITY = re.compile(r"([-+]?[\d_.,]+(?:e[-+]?\d{1,3})?)\s*(.*)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+")
_RANGE = re.compile(r"([-+]?\d{1,3})\s*(?:-|\.\.|:|to)\s*([-+]?\d{1,3})")
_SYNONYMS = {
    **{"psm": "csm", "link": "residue-pair", "ppi": "protein-pair", "deadend": "monolink"},
    **{"mzidentml": "mzid", "mzid13": "mzid", "report": "html", "h2o": "water", "nh3": "ammonia"},
}


def plain_signs(text: str) -> str:
    """Without the dashes, spaces and raised digits that come with text copied from a paper."""
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()


def plain_name(text: str) -> str:
    """The spelling under which `Lys-C`, `LysC` and `lys_c` are one name."""
    return re.sub(r"[\W_]", "", plain_signs(text).lower())


def quantity(text: str, units: dict[str, str], whole: bool = False) -> tuple[float, str]:
    """The number, times its unit's factor, and that unit. The unit may be left out."""
    found = _QUANTITY.fullmatch(plain_signs(text).lower())
    digits, unit = found.groups() if found else ("", "")
    if _THOUSANDS.fullmatch(digits.partition(".")[0]):
        if not whole and "." not in digits and digits.count(",") == 1:
            either = " or ".join(digits.replace(",", mark) for mark in ("", "."))
            raise ValueError(f"{text!r} can be read in two ways; write {either}")
        digits = digits.replace(",", "")
    try:
        # In decimal arithmetic 0.7% is exactly what 0.007 is.
        number = float(Decimal(digits.replace(",", ".")) * Decimal(units[unit] if unit else 1))
    except (ArithmeticError, KeyError):
        number = math.nan
    if not math.isfinite(number) or (whole and not number.is_integer()):
        hint = f"; its unit may be {', '.join(units)}" if unit and units and not whole else ""
        raise ValueError(f"{text!r} is not a {'whole ' * whole}number{hint}")
    return number, unit


def whole_number(text: str) -> int:
    """Also a charge, as in `3+`."""
    return int(quantity(text, {"+": "1"}, whole=True)[0])


def list_items(text: str) -> list[str]:
    """`a,b`, `a b`, `a;b` or `a/b`, with or without brackets around them."""
    return re.findall(r"[^\s,;/]+", plain_signs(text).strip("[](){}"))


def whole_numbers(text: str) -> list[int]:
    """A list in which a range, such as `0-2` or `-1..2`, stands for all its numbers."""

    def spelled_out(found: re.Match[str]) -> str:
        first, last = map(int, found.groups())
        if first > last:
            raise ValueError(f"the range {found[0]!r} runs backwards")
        return ",".join(map(str, range(first, last + 1)))

    # In `0 -1` the sign belongs to the second number.
    text = re.sub(r"(?<=\d)\s+(?=-\d)", ",", plain_signs(text))
    return [whole_number(item) for item in list_items(_RANGE.sub(spelled_out, text))]


def choice(text: str, choices: Sequence[str]) -> str:
    """Letter case, punctuation and a plural make no difference."""

    def key(word: str) -> str:
        return plain_name(word).removesuffix("s")

    for wanted in (key(text), key(_SYNONYMS.get(key(text), text))):
        for each in choices:
            if key(each) == wanted:
                return each
    raise ValueError(f"{text!r} is not one of {', '.join(choices)}")


def choices_in(text: str, choices: Sequence[str]) -> list[str]:
    """Choices of one letter may also be run together, as in `by`."""
    items = list_items(text)
    if all(len(each) == 1 for each in choices):
        items = [letter for item in items for letter in item if letter != "+"]
    return [choice(item, choices) for item in items]
