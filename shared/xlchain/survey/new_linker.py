"""A linker that is not built in: its bridge, sites, stubs and label, as a definition to start from.

The open search's pairs give the bridge as the precursor less both peptides. A trial with each usual
kind of site gives the sites. Peaks that lie a fixed mass above a whole peptide are its stubs.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlchain.chemistry.builtin import builtin
from xlchain.chemistry.linkers import MAX_STUBS, Linker, make_linker
from xlchain.chemistry.masses import ELEMENTS, ISOTOPE_STEP, PPM, WATER
from xlchain.formats.survey_file import toml_value
from xlchain.search.queries.batches import pack
from xlchain.search.queries.peaks import read_peaks
from xlchain.search.queries.scan_kinds import kind_records
from xlchain.search.settings import SearchSettings
from xlchain.survey.clusters import Cluster, clusters
from xlchain.survey.linkers import Candidate, try_linker
from xlchain.survey.open_search import shift_of
from xlchain.survey.peptides import as_seen, displaced_mass
from xlchain.survey.proteins import OpenResult
from xlchain.survey.sample import Sampled
from xlchain.survey.trials import Setup

NAME = "new-linker"
_BRIDGES = (-40.0, 1500.0)
_HALF_WIDTH, _FEWEST_PAIRS, _MOST_TRIED = 0.015, 3, 2
_SHARE_OF_THE_COMMONEST = 0.4
_NEARLY_AS_GOOD = 0.85
_NO_BRIDGE = (0.0, WATER)
"""Peptides that only stick together, or one that is cut in two."""
_USUAL_QUENCHERS = ("water", "ammonia", "tris")
_DEUTERIUM, _MOST_DEUTERIUM = ELEMENTS["D"] - ELEMENTS["H"], 16
_STUB_HALF_WIDTH, _SHARE_WITH_A_STUB, _TALLEST_RANK = 0.01, 0.3, 3
_DIGITS = 4


def seen_bridges(opened: OpenResult, offset_ppm: float) -> list[Cluster]:
    """The commonest first."""
    seen = (
        (
            frozenset((match.peptides[0].sequence, partner.sequence)),
            shift_of(match) - partner.mass - offset_ppm * PPM * match.precursor_mass,
        )
        for match, partner in opened.pairs
    )
    return [
        each
        for each in clusters(seen, _HALF_WIDTH, _FEWEST_PAIRS)
        if _BRIDGES[0] < each.mass < _BRIDGES[1]
        and not any(_is_isotope(each.mass, mass) for mass in _NO_BRIDGE)
    ]


def new_candidates(
    setup: Setup, bridges: Sequence[Cluster], known: Sequence[Candidate], sample: Sequence[Sampled]
) -> Iterator[Candidate]:
    """For the common bridges that no linker with good support explains."""

    def bridges_of(linker: Linker) -> tuple[float, float]:
        mass = as_seen(linker, setup.digest.forms[0]).mass
        return mass, mass + linker.label_shift

    explained = [
        mass
        for each in known
        for mass in bridges_of(each.linker)
        if each.support >= _SHARE_OF_THE_COMMONEST * max(each.support for each in known) > 0
    ]
    common = [
        each for each in bridges if each.members >= _SHARE_OF_THE_COMMONEST * bridges[0].members
    ]
    tried = 0
    for bridge in common:
        if tried < _MOST_TRIED and not any(_is_isotope(bridge.mass, mass) for mass in explained):
            candidate = _worked_out(setup, bridge.mass, [each.mass for each in bridges], sample)
            explained += [bridge.mass, *bridges_of(candidate.linker)]
            tried += 1
            yield candidate


def is_new(linker: Linker) -> bool:
    return linker.definition.get("name") == NAME and "aliases" in linker.definition


def draft(linker: Linker, **changes: Any) -> str:
    """A linker file."""
    table = linker.definition | changes
    name = table.pop("name")
    lines = [f"{key} = {toml_value(value)}" for key, value in table.items() if key != "aliases"]
    return "".join(f"{line}\n" for line in (f"[{toml_value(name)}]", *lines))


def _is_isotope(mass: float, of: float) -> bool:
    return any(abs(mass - of - n * ISOTOPE_STEP) < _HALF_WIDTH for n in range(-1, 3))


def _worked_out(
    setup: Setup, bridge: float, others: Sequence[float], sample: Sequence[Sampled]
) -> Candidate:
    """The masses are as the open search saw them: less the modifications that a link displaces."""
    tried = builtin("survey")

    def displaced(table: dict[str, Any]) -> float:
        ends = (table["sites_a"], table["sites_b"])
        return sum(displaced_mass(end[0], setup.digest.forms[0]) for end in ends)

    def trial(table: dict[str, Any]) -> Candidate:
        return try_linker(setup, make_linker(table), sample)

    def on(sites: dict[str, Any]) -> Candidate:
        names = _USUAL_QUENCHERS if "K" in sites["sites_a"] else _USUAL_QUENCHERS[:1]
        monolinks = {name: tried["quenchers"][name] for name in names}
        mass = round(bridge + displaced(sites), _DIGITS)
        return trial({"name": NAME, "aliases": [], "mass": mass, "monolinks": monolinks} | sites)

    # Wider sites find whatever narrower ones do, so the first that finds nearly as much wins.
    by_sites = [on(sites) for sites in tried["sites"]]
    most = max(each.support for each in by_sites)
    best = next(each for each in by_sites if each.support >= min(most, _NEARLY_AS_GOOD * most))
    # The commonest bridge may be that of a wrongly picked isotope peak.
    table = best.linker.definition
    lighter = trial(table | {"mass": round(best.linker.mass - ISOTOPE_STEP, _DIGITS)})
    best = lighter if lighter.support > best.support else best
    pairs = [match for match in best.targets if match.is_crosslink]
    if not pairs:
        return best
    error = np.median([match.error_ppm * PPM * match.precursor_mass for match in pairs])
    mass = round(best.linker.mass + float(error), _DIGITS)
    table = table | {"mass": mass} | _label(mass, [each + displaced(table) for each in others])
    if stubs := _stubs(best, mass):
        table["stubs"] = {f"stub{n}": stub for n, stub in enumerate(stubs, start=1)}
    return trial(table)


def _label(bridge: float, others: Sequence[float]) -> dict[str, float]:
    """Another bridge that differs by three or more deuterium atoms is this one's twin."""
    for other, atoms in itertools.product(others, range(3, _MOST_DEUTERIUM + 1)):
        if abs(abs(other - bridge) - atoms * _DEUTERIUM) < _HALF_WIDTH / 2:
            light = bridge if other > bridge else bridge - atoms * _DEUTERIUM
            heavy = light + atoms * _DEUTERIUM
            return {"mass": round(light, _DIGITS), "heavy_mass": round(heavy, _DIGITS)}
    return {}


def _stubs(candidate: Candidate, bridge: float) -> list[float]:
    pairs = [m for m in candidate.targets if m.is_crosslink and not m.sampled.is_coarse]
    if not pairs:
        return []
    batch, _ = pack([match.sampled.precursor for match in pairs])
    peaks = read_peaks(batch, kind_records(SearchSettings(), 0))
    seen = []
    for match, scan in zip(pairs, batch.scans[batch.precursors["first_scan"]], strict=True):
        own = peaks[scan["first_peak"] : scan["end_peak"]]
        masses = own["mass"][own["local_rank"] <= _TALLEST_RANK]
        for peptide in match.peptides:
            linked = peptide.sequence[peptide.site - 1]
            added = masses - peptide.mass + displaced_mass(linked, peptide.form)
            within = added[(added > -_STUB_HALF_WIDTH) & (added < bridge + _STUB_HALF_WIDTH)]
            seen += [(peptide.sequence, mass) for mass in within.tolist()]
    peptides = len({peptide.sequence for match in pairs for peptide in match.peptides})
    fewest = max(_FEWEST_PAIRS, round(_SHARE_WITH_A_STUB * peptides))
    found = [each.mass for each in clusters(seen, _STUB_HALF_WIDTH, fewest)]
    # A linker that is meant to break leaves two parts, which add up to it or to it less water.
    sums = (bridge, bridge - WATER)
    stubs = {
        round(mass, _DIGITS)
        for pair in itertools.combinations(found, 2)
        for mass in pair
        if any(abs(sum(pair) - whole) < 2 * _STUB_HALF_WIDTH for whole in sums)
        and max(pair) < bridge - 2 * _STUB_HALF_WIDTH - WATER
    }
    return sorted(stubs)[:MAX_STUBS]
