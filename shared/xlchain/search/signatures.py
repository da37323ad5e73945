"""Peptide masses from the signature peaks of a cleavable linker.

The linker breaks and leaves each peptide with one of its stubs. Two peaks as far apart as two
stubs, a doublet, give a peptide's mass, and the precursor then gives its partner's:

    strict          a doublet for each of two different peptides
    top-intensity   one of the most intense peaks, as any stub, also after loss of ammonia
    relaxed         a doublet whose partner shows none
    ms3             what an MS3 scan isolated, as any stub

The first three are MaxLynx's (Yılmaz et al., Anal. Chem. 2022). The signature peaks match every
peptide of a mass alike, so in a proteome far too many pairs would pass any bound. Only those with
the best peptide of one mass or the other are scored.
"""

import math

from xlchain.chemistry.masses import AMMONIA
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.desk import fits, peaks_near, precursor_window
from xlchain.search.ions import MS3_ISOTOPES, ms3_charges, ms3_mass
from xlchain.search.lookup import peptides_between
from xlchain.search.pairs import Pairing, entry_score, is_tried, offer_crosslink, partners_of
from xlchain.search.records import (
    BY_MS3,
    CROSS,
    MAX_RANK,
    NONE,
    PAIRS,
    RELAXED,
    SIGNATURE,
    STRICT,
    TOP_INTENSITY,
    UNSCORED,
    Array,
    Peptides,
    Query,
    Record,
    Rules,
)
from xlchain.search.sieve import best_of, keep_best
from xlchain.search.tallies import as_score

_LEAST_SHARE = 0.25
"""Of the score that a pair needs, which the peptide behind a signature must be able to give."""
_SPREADS = 3.0
_PARTNERS_TRIED = 3
"""Distinct bounds, from the top."""


@inner_kernel
def search_signatures(
    desk: Record, peptides: Peptides, rules: Rules, query: Query, bounds: Array, lists: Array
) -> None:
    limits = rules.limits
    for strategy in range(STRICT, BY_MS3 + 1):
        if not limits.strategies[strategy]:
            continue
        if limits.ordered and strategy != BY_MS3 and lists[PAIRS, 0].first != NONE:
            continue
        for number, link in enumerate(rules.links):
            if not (is_tried(link, query, CROSS) and link.stub_count[0]):
                continue
            ends = 1 if link.symmetric else 2
            for end in range(ends):
                _list_masses(desk, rules, query, (strategy, number, end))
            for end in range(ends):
                for i in range(desk.mass_count[end]):
                    window = desk.masses[end, i, 0], desk.masses[end, i, 1]
                    for guess in range(len(query.guesses)):
                        how = Pairing(number, guess, strategy)
                        if _suits(desk, rules, query, (window, how), ends - 1 - end):
                            _try_mass(desk, peptides, rules, query, (window, how), bounds, lists)


@inlined
def _suits(
    desk: Record,
    rules: Rules,
    query: Query,
    job: tuple[tuple[float, float], Pairing],
    other_end: int,
) -> bool:
    """Whether both peptides are heavy enough, and the partner's doublet suits the strategy."""
    (mass, tolerance), how = job
    guess = query.guesses[how.guess]
    rest = guess.mass - rules.links[how.link].mass - mass
    if min(mass, rest) < rules.limits.min_signature_mass:
        return False
    if how.strategy not in (STRICT, RELAXED):
        return True
    has_doublet, window = False, tolerance + precursor_window(rules.limits, guess)
    for i in range(desk.mass_count[other_end] if abs(rest - mass) > 2 * window else 0):
        has_doublet |= (
            abs(desk.masses[other_end, i, 0] - rest) <= window + desk.masses[other_end, i, 1]
        )
    return has_doublet == (how.strategy == STRICT)


@inner_kernel
def _list_masses(desk: Record, rules: Rules, query: Query, job: tuple[int, int, int]) -> None:
    """Fills `desk.masses` with the peptide masses that a strategy finds for one end of a link."""
    strategy, link, end = job[0], rules.links[job[1]], job[2]
    desk.mass_count[end] = 0
    for s, scan in enumerate(query.scans):
        kind, peaks = rules.kinds[scan.kind], query.peaks[scan.first_peak : scan.end_peak]
        if strategy == BY_MS3:
            low, high = ms3_charges(scan)
            for charge in range(low, high if kind.is_ms3 else low):
                for isotope in range(MS3_ISOTOPES):
                    mass, tolerance = ms3_mass(scan, charge, isotope)
                    _note_as_any_stub(desk, link, end, mass, tolerance)
        elif kind.cleaves and strategy == TOP_INTENSITY:
            _top_intensity(desk, rules.limits, peaks, link, end)
        elif kind.cleaves and (strategy == STRICT or link.stub_count[end] > 1):
            for peak in peaks:
                # Among weak peaks a lone doublet is mostly chance.
                is_tried_here = strategy == STRICT or peak.rank <= MAX_RANK
                if is_tried_here and _opens_doublet(desk, query, s, peak, link, end):
                    _note(desk, end, peak.mass - link.stubs[end, 0], _window(peak))


@inlined
def _window(peak: Record) -> float:
    return min(peak.tolerance, _SPREADS * peak.spread)


@inner_kernel
def _note(desk: Record, end: int, mass: float, tolerance: float) -> None:
    count = desk.mass_count[end]
    if count < desk.masses.shape[1]:
        desk.masses[end, count, 0], desk.masses[end, count, 1] = mass, tolerance
        desk.mass_count[end] += 1


@inner_kernel
def _note_as_any_stub(desk: Record, link: Record, end: int, mass: float, tolerance: float) -> None:
    for stub in range(link.stub_count[end]):
        _note(desk, end, mass - link.stubs[end, stub], tolerance)


@inner_kernel
def _top_intensity(desk: Record, limits: Record, peaks: Array, link: Record, end: int) -> None:
    lightest, below = limits.min_signature_mass + link.stubs[end, 0], math.inf
    for _ in range(limits.top_peaks):
        most = 0.0
        for peak in peaks:
            if most < peak.intensity < below and peak.mass >= lightest and peak.rank <= MAX_RANK:
                most = peak.intensity
        for peak in peaks:
            if peak.intensity == most and peak.mass >= lightest and peak.rank <= MAX_RANK:
                _note_as_any_stub(desk, link, end, peak.mass, _window(peak))
                _note_as_any_stub(desk, link, end, peak.mass + AMMONIA, _window(peak))
        below = most


@inlined
def _opens_doublet(
    desk: Record, query: Query, s: int, peak: Record, link: Record, end: int
) -> bool:
    """Whether a heavier stub's peak follows this one, at its charge. A lone stub needs none."""
    for stub in range(1, link.stub_count[end]):
        mass = peak.mass - link.stubs[end, 0] + link.stubs[end, stub]
        first, last = peaks_near(desk, query, s, mass, UNSCORED)
        for other in query.peaks[first:last]:
            if fits(other, mass, SIGNATURE) and other.charge == peak.charge:
                return True
    return link.stub_count[end] == 1


@inner_kernel
def _try_mass(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    job: tuple[tuple[float, float], Pairing],
    bounds: Array,
    lists: Array,
) -> None:
    """Pairs the best peptide of this mass, and the best of the rest, with the other's best few."""
    (mass, tolerance), how = job
    limits, guess = rules.limits, query.guesses[how.guess]
    first, end = peptides_between(peptides, mass, tolerance)
    # The guess hardly changes a cleaved peptide's bound, so that of the first serves for all.
    one = best_of(desk, peptides, rules, query, (first, end, 0), bounds)
    if one == NONE or as_score(bounds[one]) < _LEAST_SHARE * entry_score(limits, lists):
        return
    rest = guess.mass - rules.links[how.link].mass - mass
    low, high = peptides_between(peptides, rest, tolerance + precursor_window(limits, guess))
    other = best_of(desk, peptides, rules, query, (low, high, how.guess), bounds)
    if other == NONE or as_score(bounds[one]) + as_score(bounds[other]) < entry_score(
        limits, lists
    ):
        return
    for anchor, least, most in ((one, low, high), (other, first, end)):
        near, far = partners_of(peptides, rules, query, peptides.mass[anchor], how)
        for partner in range(near, far):
            bounds[partner] = 0
        best_of(desk, peptides, rules, query, (max(near, least), min(far, most), how.guess), bounds)
        keep_best(bounds[near:far], _PARTNERS_TRIED)
        for partner in range(near, far):
            if bounds[partner]:
                pair, needed = (anchor, partner, how), entry_score(limits, lists)
                offer_crosslink(desk, peptides, rules, query, pair, lists[PAIRS], needed)
