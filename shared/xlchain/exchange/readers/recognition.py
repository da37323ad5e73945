"""Telling modifications, linkers and mono-links by their masses, and scores by their names."""

import functools
import itertools
import math
import re
from collections.abc import Iterable, Mapping

from xlchain.chemistry.linkers import Linker, builtin_linkers, is_called
from xlchain.chemistry.modifications import (
    MAX_MODIFICATION_MASS,
    Modification,
    find_modification,
    mass_tag,
    named_modifications,
)
from xlchain.formats.tables.csm import finite

SAME_MASS = 0.002
"""In Da. Engines round to three or four decimals; the closest built-in masses lie 0.009 apart."""
_MOST_MONOLINKS = 4
_SMALLEST_PROBABILITY = 1e-300
_MAIN_SCORES = ("score", "kojak_score", "xltotalscore", "openxquest:combined score", "hyperscore")
_HIGHER_IS_BETTER = re.compile(r"^(?!.*(delta|pre|next)_?score).*(score|xcorr|probability)$")
_LOWER_IS_BETTER = re.compile(r"e-?value|expect|p-?value|posterior error|(^|:)pep$")


class LeftOut(Exception):
    """A match that cannot be a row. The text completes "left out 3 matches ..."."""


def mass_of(text: str | None) -> float:
    """Raises ValueError."""
    mass = finite(text)
    if mass is None or abs(mass) > MAX_MODIFICATION_MASS:
        raise ValueError(f"{text!r} is not the mass of a modification or linker")
    return mass


def named_mass(name: str) -> float:
    try:
        return find_modification(name).mass
    except ValueError:
        raise LeftOut(f"with the modification {name[:60]!r}, whose mass is unknown") from None


@functools.lru_cache(maxsize=4096)
def modification_of(mass: float) -> Modification:
    named = (each for each in named_modifications().values() if abs(each.mass - mass) < SAME_MASS)
    return next(named, Modification(mass_tag(mass), round(mass, 6)))


def _forms(linker: Linker) -> dict[str, float]:
    """What each label adds."""
    return {"light": 0.0, "heavy": linker.label_shift} if linker.label_shift else {"": 0.0}


def label_of(linker: Linker, link_mass: float) -> str:
    forms = _forms(linker)
    return min(forms, key=lambda label: abs(linker.mass + forms[label] - link_mass))


def known_linker(name: str, link_mass: float, own: tuple[Linker, ...] = ()) -> Linker | None:
    """One of this mass: that of this name if there is one, else the first of `own` or built in."""
    fitting = [
        linker
        for linker in (*own, *builtin_linkers())
        if any(abs(linker.mass + add - link_mass) < SAME_MASS for add in _forms(linker).values())
    ]
    for linker in fitting:
        if is_called(linker, name.partition("[")[0]):
            return linker
    return min(fitting, key=lambda each: (each not in own, bool(each.label_shift)), default=None)


def monolink_of(
    modification: Modification, linkers: Iterable[Linker]
) -> tuple[Linker, str, str] | None:
    """The linker, the kind of mono-link and the label. A named modification is never one."""
    if modification.unimod is None:
        for linker in linkers:
            for label, added in _forms(linker).items():
                for remnant in linker.monolinks:
                    if abs(remnant.mass + added - modification.mass) < SAME_MASS:
                        return linker, remnant.name, label
    return None


def minus_log(probability: float) -> float:
    return round(-math.log10(max(probability, _SMALLEST_PROBABILITY)), 6) + 0.0


def main_score(scores: Mapping[str, str]) -> float | None:
    """What to rank by, higher being better: a known score, else the first that looks like one."""
    numbers = {
        name.lower(): value for name, text in scores.items() if (value := finite(text)) is not None
    }
    for name in (*_MAIN_SCORES, *filter(_HIGHER_IS_BETTER.search, numbers)):
        if name in numbers:
            return numbers[name]
    return next(
        (minus_log(numbers[name]) for name in filter(_LOWER_IS_BETTER.search, numbers)), None
    )


def monolink_masses(link_mass: float, total: float, count: int) -> tuple[float, ...]:
    """Of `count` mono-links that weigh `total` together; equal shares where no known kinds fit."""
    linker = known_linker("", link_mass)
    if linker and 1 < count <= _MOST_MONOLINKS:
        shift = _forms(linker)[label_of(linker, link_mass)]
        kinds = [remnant.mass + shift for remnant in linker.monolinks]
        for masses in itertools.combinations_with_replacement(kinds, count):
            if abs(sum(masses) - total) < SAME_MASS:
                return masses
    return (exact_link_mass("", total / count),) * count


def exact_link_mass(name: str, rough: float) -> float:
    """For a mass found by difference, that of the built-in linker or mono-link that fits."""
    linker = known_linker(name, rough)
    if linker:
        return linker.mass + _forms(linker)[label_of(linker, rough)]
    if found := monolink_of(modification_of(rough), builtin_linkers()):
        linker, kind, label = found
        mass = next(remnant.mass for remnant in linker.monolinks if remnant.name == kind)
        return mass + _forms(linker)[label]
    return round(rough, 4)
