"""A linker that is not built in: its bridge, sites, stubs and label, as a definition to start from.

The open search gives the bridge. A trial with each usual kind of site gives the sites, and the
cross-links that it finds give the exact mass and the stubs.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import MAX_STUBS, Linker, make_linker
from xlchain.chemistry.masses import ELEMENTS, ISOTOPE_STEP, PPM, WATER
from xlchain.formats.survey_file import toml_value
from xlchain.survey.linker.bridges import (
    HALF_WIDTH,
    STUB_HALF_WIDTH,
    Bridge,
    from_monolinks,
    from_pairs,
    from_stubs,
    is_isotope,
    stubs_of,
)
from xlchain.survey.linker.candidates import Candidate, try_linker
from xlchain.survey.peptides import as_seen, displaced_mass
from xlchain.survey.proteins import LIGHTEST_PARTNER, OpenResult
from xlchain.survey.sample import Sampled
from xlchain.survey.trials import Setup

NAME = "new-linker"
_MOST_TRIED = 2
"""Of each kind of evidence."""
_SHARE_OF_THE_COMMONEST, _NEARLY_AS_GOOD = 0.4, 0.85
_USUAL_QUENCHERS = ("water", "ammonia", "tris")
_DEUTERIUM, _MOST_DEUTERIUM = ELEMENTS["D"] - ELEMENTS["H"], 16
_DIGITS = 4


def new_candidates(
    setup: Setup, opened: OpenResult, known: Sequence[Candidate], sample: Sequence[Sampled]
) -> Iterator[Candidate]:
    """For the common bridges that no linker with good support explains."""
    tried = list(known)
    pairs, monolinks = from_pairs(opened), from_monolinks(opened)
    others = [each.mass for each in (*pairs, *monolinks)]
    for bridges in (pairs, monolinks, list(from_stubs(opened))):
        before = len(tried)
        for bridge in bridges:
            is_common = bridge.members >= _SHARE_OF_THE_COMMONEST * bridges[0].members
            is_open = is_common and not _is_explained(bridge, tried, setup)
            if is_open and len(tried) < before + _MOST_TRIED:
                tried.append(_worked_out(setup, bridge, others, sample))
                yield tried[-1]


def is_new(linker: Linker) -> bool:
    return linker.definition.get("name") == NAME and "aliases" in linker.definition


def draft(linker: Linker, **changes: Any) -> str:
    """A linker file."""
    table = linker.definition | changes
    name = table.pop("name")
    lines = [f"{key} = {toml_value(value)}" for key, value in table.items() if key != "aliases"]
    return "".join(f"{line}\n" for line in (f"[{toml_value(name)}]", *lines))


def _is_explained(bridge: Bridge, tried: Sequence[Candidate], setup: Setup) -> bool:
    """A mono-link with another quencher looks like another bridge with water."""
    most = max((each.support for each in tried), default=0.0)
    for each in tried:
        if each.support >= _SHARE_OF_THE_COMMONEST * most > 0:
            if each.is_clear and (bridge.stubs or bridge.mass > LIGHTEST_PARTNER):
                return True  # its own stubs, or itself with a common partner
            seen = as_seen(each.linker, setup.digest.forms[0])
            masses = [seen.mass, *(monolink.mass - WATER for monolink in seen.monolinks)]
            shifts = (0.0, seen.label_shift)
            if any(is_isotope(bridge.mass, mass + shift) for mass in masses for shift in shifts):
                return True
    return False


def _worked_out(
    setup: Setup, bridge: Bridge, others: Sequence[float], sample: Sequence[Sampled]
) -> Candidate:
    tried = builtin("survey")

    def displaced(table: dict[str, Any]) -> float:
        ends = (table["sites_a"], table["sites_b"])
        return sum(displaced_mass(end[0], setup.digest.forms[0]) for end in ends)

    def trial(table: dict[str, Any]) -> Candidate:
        return try_linker(setup, make_linker(table), sample)

    def on(sites: dict[str, Any]) -> Candidate:
        names = _USUAL_QUENCHERS if "K" in sites["sites_a"] else _USUAL_QUENCHERS[:1]
        monolinks = {name: tried["quenchers"][name] for name in names}
        mass = round(bridge.mass + displaced(sites), _DIGITS)
        stubs = _named([each + displaced(sites) / 2 for each in bridge.stubs])
        table = {"name": NAME, "aliases": [], "mass": mass, "monolinks": monolinks}
        return trial(table | sites | stubs)

    # Wider sites find whatever narrower ones do, so the first that finds nearly as much wins.
    by_sites = [on(sites) for sites in tried["sites"]]
    most = max(each.support for each in by_sites)
    best = next(each for each in by_sites if each.support >= min(most, _NEARLY_AS_GOOD * most))
    table = best.linker.definition
    if not bridge.stubs:
        # The commonest bridge may be that of a wrongly picked isotope peak.
        lighter = trial(table | {"mass": round(best.linker.mass - ISOTOPE_STEP, _DIGITS)})
        best = lighter if lighter.support > best.support else best
    pairs = [match for match in best.targets if match.is_crosslink]
    if not pairs:
        return best
    error = np.median([match.error_ppm * PPM * match.precursor_mass for match in pairs])
    mass = round(best.linker.mass + float(error), _DIGITS)
    label = _label(mass, [each + displaced(table) for each in others])
    stubs = _named(_complementary([each.mass for each in stubs_of(pairs, mass)], mass))
    return trial(table | {"mass": mass} | label | stubs)


def _named(stubs: Sequence[float]) -> dict[str, Any]:
    named = {f"stub{n}": round(stub, _DIGITS) for n, stub in enumerate(stubs, start=1)}
    return {"stubs": named} if named else {}


def _label(bridge: float, others: Sequence[float]) -> dict[str, float]:
    """Another bridge that differs by three or more deuterium atoms is this one's twin."""
    for other, atoms in itertools.product(others, range(3, _MOST_DEUTERIUM + 1)):
        if abs(abs(other - bridge) - atoms * _DEUTERIUM) < HALF_WIDTH / 2:
            light = bridge if other > bridge else bridge - atoms * _DEUTERIUM
            heavy = light + atoms * _DEUTERIUM
            return {"mass": round(light, _DIGITS), "heavy_mass": round(heavy, _DIGITS)}
    return {}


def _complementary(found: Sequence[float], bridge: float) -> list[float]:
    """A linker that is meant to break leaves two parts, which add up to it or to it less water."""
    stubs = {
        mass
        for pair in itertools.combinations(found, 2)
        for mass in pair
        if any(abs(sum(pair) - whole) < 2 * STUB_HALF_WIDTH for whole in (bridge, bridge - WATER))
        and max(pair) < bridge - 2 * STUB_HALF_WIDTH - WATER
    }
    return sorted(stubs)[:MAX_STUBS]
