"""Peptide masses from the signature peaks of a cleavable linker.

The linker breaks and leaves each peptide with one of its stubs. Two peaks as far apart as two stubs,
a doublet, give a peptide's mass, and the precursor then gives its partner's:

    strict          a doublet for each of two different peptides
    top-intensity   one of the most intense peaks, as any stub, also after loss of ammonia
    relaxed         a doublet whose partner shows none
    ms3             what an MS3 scan isolated, as any stub

The first three are MaxLynx's (Yılmaz et al., Anal. Chem. 2022).
"""

from xlchain.chemistry.masses import AMMONIA
from xlchain.kernels import inlined, inner_kernel
from xlchain.search.bounds import as_score, peptide_bound
from xlchain.search.desk import fits, peaks_near, precursor_window
from xlchain.search.ions import MS3_ISOTOPES, ms3_charges, ms3_mass
from xlchain.search.lookup import peptides_between
from xlchain.search.pairs import Pairing, entry_score, is_tried, pair_up
from xlchain.search.records import (
    BY_MS3,
    CROSS,
    MAX_RANK,
    NONE,
    PAIRS,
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
            for end in range(1 if link.symmetric else 2):
                if not (is_tried(link, query, CROSS) and link.stub_count[end]):
                    continue
                for guess in range(len(query.guesses)):
                    how = Pairing(number, guess, strategy)
                    for i in range(_list_masses(desk, rules, query, how, end)):
                        window = (desk.masses[i, 0], desk.masses[i, 1])
                        _try_mass(desk, peptides, rules, query, (window, how), bounds, lists)


@inner_kernel
def _list_masses(desk: Record, rules: Rules, query: Query, how: Pairing, end: int) -> int:
    """Fills `desk.masses` with the peptide masses and tolerances that one strategy finds."""
    link, count = rules.links[how.link], 0
    for s, scan in enumerate(query.scans):
        kind = rules.kinds[scan.kind]
        if how.strategy == BY_MS3:
            low, high = ms3_charges(scan)
            for charge in range(low, high if kind.is_ms3 else low):
                for isotope in range(MS3_ISOTOPES):
                    mass, tolerance = ms3_mass(scan, charge, isotope)
                    count = _note_as_any_stub(desk, link, end, (mass, tolerance), count)
        elif kind.cleaves and how.strategy == TOP_INTENSITY:
            count = _top_intensity(desk, rules, query, (s, how.link, end), count)
        elif kind.cleaves:
            count = _doublets(desk, rules, query, (s, how, end), count)
    return count


@inlined
def _note(desk: Record, mass: float, tolerance: float, count: int) -> int:
    if count == len(desk.masses):
        return count
    desk.masses[count, 0], desk.masses[count, 1] = mass, tolerance
    return count + 1


@inlined
def _note_as_any_stub(
    desk: Record, link: Record, end: int, window: tuple[float, float], count: int
) -> int:
    for stub in range(link.stub_count[end]):
        count = _note(desk, window[0] - link.stubs[end, stub], window[1], count)
    return count


@inner_kernel
def _top_intensity(
    desk: Record, rules: Rules, query: Query, job: tuple[int, int, int], count: int
) -> int:
    scan, link, end = query.scans[job[0]], rules.links[job[1]], job[2]
    lightest = rules.limits.min_signature_mass + link.stubs[end, 0]
    peaks, below = query.peaks[scan.first_peak : scan.end_peak], scan.total_intensity + 1
    for _ in range(rules.limits.top_peaks):
        most = 0.0
        for peak in peaks:
            if most < peak.intensity < below and peak.mass >= lightest and peak.rank <= MAX_RANK:
                most = peak.intensity
        for peak in peaks:  # all readings of that peak
            if peak.intensity == most and peak.mass >= lightest:
                for loss in (0.0, AMMONIA):
                    window = (peak.mass + loss, peak.tolerance)
                    count = _note_as_any_stub(desk, link, end, window, count)
        below = most
    return count


@inner_kernel
def _doublets(
    desk: Record, rules: Rules, query: Query, job: tuple[int, Pairing, int], count: int
) -> int:
    s, how, end = job
    scan, link, guess = query.scans[s], rules.links[how.link], query.guesses[how.guess]
    extra = precursor_window(rules.limits, guess)
    if how.strategy != STRICT and link.stub_count[end] == 1:
        return count
    for peak in query.peaks[scan.first_peak : scan.end_peak]:
        mass = peak.mass - link.stubs[end, 0]
        if mass < rules.limits.min_signature_mass or not _opens_doublet(
            desk, query, s, peak, link, end
        ):
            continue
        rest, is_strict = guess.mass - link.mass - mass, False
        wanted = rest + link.stubs[1 - end, 0]
        for other in query.peaks[scan.first_peak : scan.end_peak]:
            if abs(other.mass - wanted) <= other.tolerance + peak.tolerance + extra:
                is_other = other.origin != peak.origin and abs(rest - mass) > 2 * peak.tolerance
                is_strict |= is_other and _opens_doublet(desk, query, s, other, link, 1 - end)
        if is_strict == (how.strategy == STRICT):
            count = _note(desk, mass, peak.tolerance, count)
    return count


@inner_kernel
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
    """Pairs the peptides of one mass with all that make up the precursor."""
    (mass, tolerance), how = job
    limits, guess = rules.limits, query.guesses[how.guess]
    rest = guess.mass - rules.links[how.link].mass - mass
    if min(mass, rest) < limits.min_signature_mass:
        return
    first, end = peptides_between(peptides, mass, tolerance)
    low, high = peptides_between(peptides, rest, tolerance + precursor_window(limits, guess))
    best_partner = 0
    for partner in range(low, high if first < end else low):
        bounds[partner] = 0
        if peptides.entries[partner].ends:
            bounds[partner] = peptide_bound(desk, peptides, rules, query, partner, how.guess)
            best_partner = max(best_partner, bounds[partner])
    if best_partner < limits.min_partial:
        return
    for peptide in range(first, end):
        if peptides.entries[peptide].ends:
            ceiling = as_score(peptide_bound(desk, peptides, rules, query, peptide, how.guess))
            if ceiling >= max(
                limits.min_partial, entry_score(limits, lists) - as_score(best_partner)
            ):
                pair_up(desk, peptides, rules, query, (peptide, ceiling, how), bounds, lists)
