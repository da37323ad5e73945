"""A rough log likelihood ratio of a peptide whose partner is not known, in one walk along it.

Each bond gives a fragment that is free of the link, and its complement in the precursor. Which one
is free depends on whether the link lies behind the walk, and its mass on whether the modification
does. So four running totals give the best link site and the best modified residue together.
"""

import math
from typing import NamedTuple

from xlchain.kernels import Array, Record, inlined, inner_kernel, record_type, unsigned
from xlchain.search.queries.query import BINS, Query, ScanPeaks, bin_of
from xlchain.search.ranking.assignments import FIRST, is_assigned
from xlchain.search.second_look.variants import can_modify

HOPELESS = -1000.0
_POINTS_PER_UNIT = 8
_BIN_WIDTH = 0.016
_FREE_B, _LINKED, _WITH_STUB, _MISSED_BOND = 0.7, 0.55, 0.6, 0.9
"""A free y ion counts 1. These only decide what gets weighed in full."""
_STUBS_TRIED = 2

PEAK_POINTS = record_type(
    ("points", "u1", (BINS,)),
    ("prefix_shift", "f8"),
    ("suffix_shift", "f8"),
    ("stubs", "f8", (_STUBS_TRIED,)),
    ("stub_count", "i8"),
)


class Quick(NamedTuple):
    score: float
    place: int
    """Of the modification, from 1; else 0."""


@inlined
def main_scan(query: Query) -> ScanPeaks:
    """The first that is no MS3 scan, unless a later one has the linker's stubs."""
    chosen = 0
    for number, spectrum in enumerate(query.spectra):
        kind = query.spectra[chosen].kind
        if kind.is_ms3 or (spectrum.kind.cleaves and not kind.cleaves):
            chosen = number
    return query.spectra[chosen]


@inner_kernel
def enter_points(table: Record, spectrum: ScanPeaks, stubs: Array) -> None:
    kind = spectrum.kind
    for series in range(kind.scored_series - 1, -1, -1):
        if kind.is_prefix[series]:
            table.prefix_shift = kind.shift[series]
        else:
            table.suffix_shift = kind.shift[series]
    table.stub_count = min(len(stubs), _STUBS_TRIED) * kind.cleaves
    for stub in range(table.stub_count):
        table.stubs[stub] = stubs[stub]
    for peak in spectrum.peaks[: spectrum.peak_count]:
        points = int(_POINTS_PER_UNIT * math.log1p(peak.weight / (2 * _reach(peak) + _BIN_WIDTH)))
        for b in range(bin_of(peak.mass - _reach(peak)), bin_of(peak.mass + _reach(peak)) + 1):
            table.points[unsigned(b)] = max(table.points[unsigned(b)], points)


@inner_kernel
def remove_points(table: Record, spectrum: ScanPeaks, assignments: Record, every: bool) -> None:
    """Of every peak, or of those that a candidate's first peptide explains."""
    for peak in spectrum.peaks[: spectrum.peak_count]:
        if every or is_assigned(assignments, peak, FIRST):
            for b in range(bin_of(peak.mass - _reach(peak)), bin_of(peak.mass + _reach(peak)) + 1):
                table.points[unsigned(b)] = 0


@inlined
def _reach(peak: Record) -> float:
    return min(peak.tolerance, 3 * peak.spread)


@inner_kernel
def quick_score(table: Record, peptide: Record, total: float, anywhere: bool) -> float:
    """`total` is the precursor's mass. With `anywhere`, every residue may hold the rest of it."""
    before, after, side = 0.0, HOPELESS, math.log(peptide.side_rate)
    for i in range(peptide.entry.length):
        if i:
            prefix = peptide.prefix[unsigned(i)]
            before += _with_free_prefix(table, prefix, peptide.mass, total)
            after += _with_free_suffix(table, peptide.mass - prefix, peptide.mass, total)
        after = max(after, before + _as_site(peptide, i, side, anywhere))
    return after + _of_whole(table, peptide.mass, peptide.entry.length)


@inner_kernel
def quick_modified(
    table: Record, scope: Record, shift: Record, peptide: Record, total: float, anywhere: bool
) -> Quick:
    """The same with a modification at its best place, and with that one's prior."""
    places = 0
    for i in range(peptide.entry.length):
        places += can_modify(scope, shift, peptide, i)
    if not places:
        return Quick(HOPELESS, 0)
    mass, side = peptide.mass + shift.mass, math.log(peptide.side_rate)
    neither, linked, modified, both, place, place_of_both = 0.0, HOPELESS, HOPELESS, HOPELESS, 0, 0
    for i in range(peptide.entry.length):
        if i:
            prefix = peptide.prefix[unsigned(i)]
            neither += _with_free_prefix(table, prefix, mass, total)
            linked += _with_free_suffix(table, mass - prefix, mass, total)
            if place:
                modified += _with_free_prefix(table, prefix + shift.mass, mass, total)
                both += _with_free_suffix(table, peptide.mass - prefix, mass, total)
        site = _as_site(peptide, i, side, anywhere)
        if modified + site > both:
            both, place_of_both = modified + site, place
        if can_modify(scope, shift, peptide, i):
            here = max(linked, neither + site) if shift.terminal else linked
            if here > both:
                both, place_of_both = here, i + 1
            if neither > modified:
                modified, place = neither, i + 1
        linked = max(linked, neither + site)
    prior = shift.log_rate - math.log(places)
    return Quick(both + _of_whole(table, mass, peptide.entry.length) + prior, place_of_both)


@inlined
def _as_site(peptide: Record, i: int, side: float, anywhere: bool) -> float:
    if peptide.sites[unsigned(i)]:
        return side if peptide.is_added_site[unsigned(i)] and not anywhere else 0.0
    return 0.0 if anywhere else HOPELESS


@inlined
def _points(table: Record, mass: float) -> float:
    return table.points[unsigned(bin_of(mass))] * (1 / _POINTS_PER_UNIT)


@inlined
def _with_free_prefix(table: Record, prefix: float, mass: float, total: float) -> float:
    score = _FREE_B * _points(table, prefix + table.prefix_shift)
    return score + _linked(table, table.suffix_shift - prefix, mass, total)


@inlined
def _with_free_suffix(table: Record, suffix: float, mass: float, total: float) -> float:
    score = _points(table, suffix + table.suffix_shift)
    return score + _linked(table, table.prefix_shift - suffix, mass, total)


@inlined
def _linked(table: Record, change: float, mass: float, total: float) -> float:
    score = _LINKED * _points(table, total + change)
    for stub in range(table.stub_count):
        score += _WITH_STUB * _points(table, mass + change + table.stubs[stub])
    return score


@inlined
def _of_whole(table: Record, mass: float, length: int) -> float:
    score = -_MISSED_BOND * (length - 1)
    for stub in range(table.stub_count):
        score += _points(table, mass + table.stubs[stub])
    return score
