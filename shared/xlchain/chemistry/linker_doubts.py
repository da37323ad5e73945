"""Masses in a user's linker definition that can hardly be meant.

Catalogues and other engines state a linker in other ways than we do: as the whole reagent, by its
average mass, or with each mono-link's whole mass. A search with such a mass finds nothing.
"""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

from xlchain.chemistry.linkers import Linker, builtin_linkers, find_linker
from xlchain.chemistry.masses import AMMONIA, HYDROGEN, WATER, composition, formula_mass
from xlchain.chemistry.sites import site_doubts

_SAME_MASS = 0.005
_ROUGHLY = 0.5
"""Covers an average or a rounded mass."""
_LEAVING_GROUPS = tuple(map(formula_mass, ("C4H5NO3", "C4H5NO6S", "C4H4NNaO6S")))
"""NHS, sulfo-NHS and its sodium salt."""
_QUENCHERS = {"H2O": WATER, "NH3": AMMONIA, "C4H11NO3": formula_mass("C4H11NO3")}
_RADICALS = {"H2O": formula_mass("OH"), "NH3": formula_mass("NH2")}
_LABEL_STEPS = (0.997, 1.0063)
"""What one neutron adds, from nitrogen-15 to deuterium."""
_MOST_LABEL_STEPS = 40
_ENOUGH_DECIMALS = 3
_SHORTEST_REACH, _SHORTEST_LYSINE_REACH, _LONGEST_REACH = 4.0, 15.0, 100.0


def linker_doubts(linker: Linker) -> Iterator[str]:
    table = linker.definition
    for key in ("sites", "sites_a", "sites_b", "side_sites"):
        yield from (f"{key}: {doubt}" for doubt in site_doubts(table.get(key, ())))
    of_bridge = (_formula_doubt(table.get("formula")), _bridge_doubt(linker), _rounding(table))
    yield from itertools.islice(filter(None, of_bridge), 1)
    yield from _monolink_doubts(linker)
    yield from filter(None, (_stub_doubt(linker), _label_doubt(linker), _reach_doubt(linker)))


def _formula_doubt(formula: Any) -> str | None:
    try:
        atoms = composition(str(formula))
    except ValueError:
        return None
    with contextlib.suppress(ValueError):
        return f"the formula {formula} is read as elements, not as {find_linker(formula).name}"
    carbons, nitrogens = atoms["C"] + atoms["13C"], atoms["N"] + atoms["15N"]
    if atoms["H"] > 2 * carbons + nitrogens + 4:
        return f"{formula} has more hydrogen than its carbon can carry; is a 0 meant to be an O?"
    return None


def _bridge_doubt(linker: Linker) -> str | None:
    mass, sites = linker.mass, {*linker.sites_a, *linker.sites_b}
    with contextlib.suppress(ValueError):
        namesake = find_linker(linker.name)
        if abs(namesake.mass - mass) > _SAME_MASS:
            cause = _likeness(linker, namesake) or f"differs from {namesake.name}'s"
            return f"{mass:.4f} {cause}; the bridge of {namesake.name} adds {namesake.mass:.6f}"
    alike = [each for each in builtin_linkers() if sites & {*each.sites_a, *each.sites_b}]
    if any(abs(each.mass - mass) < _SAME_MASS for each in alike):
        return None
    for known in alike:
        if likeness := _likeness(linker, known):
            return f"{mass:.4f} {likeness}; the bridge of {known.name} adds {known.mass:.6f}"
    return None


def _likeness(linker: Linker, known: Linker) -> str | None:
    """How the linker's mass may have come from that of a known one."""
    excess, is_number = linker.mass - known.mass, "formula" not in linker.definition
    slack = _ROUGHLY if is_number else _SAME_MASS
    if known.mass < 0:
        return "has lost its minus sign" if abs(linker.mass + known.mass) < _SAME_MASS else None
    if any(abs(excess - 2 * group) < slack for group in _LEAVING_GROUPS):
        return "is the whole reagent, with its leaving groups"
    if abs(excess - WATER) < _SAME_MASS and known.monolinks:
        return "is the mono-link with water"
    if any(abs(excess - count * HYDROGEN) < _SAME_MASS for count in (1, 2)):
        return "includes hydrogen that the peptides lose, or a charge"
    if is_number and abs(excess) < _ROUGHLY / 2:
        return "looks like an average or a rounded mass"
    return None


def _rounding(table: dict[str, Any]) -> str | None:
    stated = [
        table[key]
        for key in ("mass", "heavy_mass")
        if key.replace("mass", "formula") not in table and key in table
    ]
    for key in ("monolinks", "stubs", "stubs_a", "stubs_b"):
        remnants = table.get(key, ())
        stated += remnants.values() if isinstance(remnants, dict) else remnants
    for mass in stated:
        if not isinstance(mass, str) and mass % 12 and mass == round(mass, _ENOUGH_DECIMALS - 1):
            return f"{mass} is rounded; give the monoisotopic mass to four decimals, or a formula"
    return None


def _monolink_doubts(linker: Linker) -> Iterator[str]:
    for remnant in linker.monolinks:
        added = remnant.mass - linker.mass
        if any(abs(added - mass) < _SAME_MASS for mass in (0, *_QUENCHERS.values())):
            continue
        meant = {f: linker.mass + mass for f, mass in (_QUENCHERS | {"": 0.0}).items()}
        for formula, mass in (*meant.items(), *_RADICALS.items()):
            if abs(added - mass) < (_ROUGHLY / 5 if mass in meant.values() else _SAME_MASS):
                yield (
                    f"the mono-link {remnant.name!r} is added to the bridge, and so weighs "
                    f'{remnant.mass:.4f}; give only what it adds, which is probably "{formula}"'
                )
                break


def _stub_doubt(linker: Linker) -> str | None:
    for stubs, partners in ((linker.stubs_a, linker.stubs_b), (linker.stubs_b, linker.stubs_a)):
        for stub in stubs:
            rests = (linker.mass - stub.mass - partner.mass for partner in partners)
            if not any(min(abs(rest), abs(rest - WATER)) < _SAME_MASS for rest in rests):
                return (
                    f"the stub {stub.name!r} ({stub.mass:.4f}) makes up the bridge "
                    f"({linker.mass:.4f}) with no other; a stub is the neutral mass that stays on "
                    "a peptide when the linker breaks"
                )
    return None


def _label_doubt(linker: Linker) -> str | None:
    shift, steps = linker.label_shift, round(linker.label_shift)
    fits = _LABEL_STEPS[0] * steps - _SAME_MASS < shift < _LABEL_STEPS[1] * steps + _SAME_MASS
    if shift and not (fits and steps <= _MOST_LABEL_STEPS):
        return f"the heavy form weighs {shift:.4f} more, which no isotope label does"
    return None


def _reach_doubt(linker: Linker) -> str | None:
    joins_lysines = "K" in linker.sites_a and "K" in linker.sites_b
    shortest = _SHORTEST_LYSINE_REACH if joins_lysines else _SHORTEST_REACH
    if linker.reach and not shortest <= linker.reach <= _LONGEST_REACH:
        return (
            f"reach is in angstroms between C-alpha atoms, so it includes both side chains; "
            f"it is 30 for DSS, but {linker.reach:g} here"
        )
    return None
