"""The figures that describe a best match, such as XlinkX's n-score and OpenPepXL's match-odds."""

import math

from xlchain.chemistry.masses import PROTON
from xlchain.kernels import inner_kernel
from xlchain.search.andromeda import partial_score, total_scores
from xlchain.search.claims import is_claimed
from xlchain.search.desk import likeliest_peak
from xlchain.search.ions import write_ions
from xlchain.search.records import (
    FREE,
    MAX_RANK,
    NONE,
    SIGNATURE,
    TYPICAL_MZ,
    Array,
    Peptides,
    Placement,
    Query,
    Record,
    Rules,
)

MS3_CUT_OFF = 0.1
"""An MS3 scan's n-score counts only below this."""
_SMALLEST = 1e-300
_TAIL_TERMS = 40


@inner_kernel
def describe(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    placements: tuple[Placement, Placement],
    out: tuple[Record, Array, Array],
) -> None:
    """Fills in a match and its sides. The desk must hold the claims of both peptides."""
    match, sides, fragment_error = out
    count = 1 if placements[1].peptide == NONE else 2
    errors = matched = 0.0
    for row in range(count):
        side = sides[row]
        partial, side.matches = partial_score(desk, peptides, rules, query, placements[row])
        side.partial = partial.score
        if count == 1 or placements[0].peptide == placements[1].peptide:
            desk.claim[1] += 1  # there is no other peptide to share peaks with
        job = (placements[row], 0 if placements[0].peptide == placements[1].peptide else row)
        error, found = _describe_side(
            desk, peptides, rules, query, job, (match, side, fragment_error)
        )
        errors, matched = errors + error, matched + found
    match.andromeda = sides[0].partial
    if count == 2:
        match.andromeda = total_scores(desk, peptides, rules, query, *placements)[0]
    match.fragment_error = errors / max(matched, 1)
    match.match_odds = match_odds(desk, peptides, rules, query, placements)
    explained = total = 0.0
    for s, scan in enumerate(query.scans):
        total += scan.total_intensity
        for peak in query.peaks[scan.first_peak : scan.end_peak]:
            is_first_reading = peak.has_isotopes or peak.charge == 1
            if is_first_reading and (
                is_claimed(desk, query, s, peak, 0) or is_claimed(desk, query, s, peak, 1)
            ):
                explained += peak.intensity
    match.explained_intensity = explained / total if total else 0.0


@inner_kernel
def _describe_side(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    job: tuple[Placement, int],
    out: tuple[Record, Record, Array],
) -> tuple[float, int]:
    """Returns the summed relative error and the number of the MS2 ions that are matched."""
    (at, row), (match, side, fragment_error) = job, out
    bonds = peptides.entries[at.peptide].length - 1
    for bond in range(bonds + 1):
        desk.bonds_seen[bond] = False
    errors, all_found, proteins = 0.0, 0, rules.limits.protein_count
    ms2_tail = ms3_score = 1.0
    for s, scan in enumerate(query.scans):
        kind, found = rules.kinds[scan.kind], 0
        ions = write_ions(desk, peptides, rules, query, at, (s, row, kind.scored_series))
        for i in range(ions):
            mass, carrier = desk.ion_mass[row, i], desk.ion_carrier[row, i]
            reading = likeliest_peak(desk, query, s, mass, carrier)
            if reading == NONE:
                continue
            peak, found = query.peaks[reading], found + 1
            side.unique_matches += not is_claimed(desk, query, s, peak, 1 - row)
            if carrier == SIGNATURE:
                side.signatures |= 1 << desk.ion_stub[row, i]
            else:
                desk.bonds_seen[desk.ion_bond[row, i]] = True
            if not kind.is_ms3 and peak.rank <= MAX_RANK:
                fragment_error[peak.origin] = (peak.mass - mass) / (mass + peak.charge * PROTON)
                errors, all_found = errors + abs(fragment_error[peak.origin]), all_found + 1
        tail = poisson_tail(scan.covered_share * ions, found)
        if not kind.is_ms3:
            ms2_tail *= tail
            match.etd_matches += found * kind.is_etd
        elif ions:
            ms3_score *= tail * proteins if tail * proteins < MS3_CUT_OFF else 1.0
            match.ms3_matches += found
    side.n_score = max(ms2_tail * proteins * ms3_score, _SMALLEST)
    for bond in range(1, bonds + 1):
        side.coverage += desk.bonds_seen[bond] / bonds
    return errors, all_found


@inner_kernel
def poisson_tail(mean: float, count: int) -> float:
    """The chance of `count` or more, summed from the side on which no digits cancel."""
    if count == 0 or mean <= 0:
        return 1.0
    term = math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))
    total = 0.0
    if count <= mean:
        for i in range(count, 0, -1):
            term *= i / mean
            total += term
        return 1 - total
    for i in range(count + 1, 2 * count + _TAIL_TERMS):
        total += term
        term *= mean / i
    return total


@inner_kernel
def match_odds(
    desk: Record,
    peptides: Peptides,
    rules: Rules,
    query: Query,
    placements: tuple[Placement, Placement],
) -> float:
    """The mean, over each peptide's link-free and linked ions, of -ln P(more matches by chance)."""
    total, parts = 0.0, 0
    for at in placements:
        if at.peptide == NONE:
            continue
        parts += 2 if at.site else 1
        for s, scan in enumerate(query.scans):
            kind = rules.kinds[scan.kind]
            ions = write_ions(desk, peptides, rules, query, at, (s, 0, kind.scored_series))
            free = free_found = linked_found = 0
            for i in range(ions):
                carrier = desk.ion_carrier[0, i]
                is_found = likeliest_peak(desk, query, s, desk.ion_mass[0, i], carrier) != NONE
                free += carrier == FREE
                free_found += is_found and carrier == FREE
                linked_found += is_found and carrier != FREE
            window = min(0.5, 2 * (kind.daltons + kind.ppm * TYPICAL_MZ) / (scan.mz_range / 2))
            total += binomial_odds(free, free_found, window)
            total += binomial_odds(ions - free, linked_found, window)
    return total / parts


@inner_kernel
def binomial_odds(ions: int, found: int, window: float) -> float:
    """-ln P(X > found). With every ion matched that chance is 0, so all but one count."""
    if not found:
        return 0.0
    chance, least = min(1 - (1 - window) ** ions, 0.999), min(found + 1, ions)
    first = math.lgamma(ions + 1) - math.lgamma(least + 1) - math.lgamma(ions - least + 1)
    first += least * math.log(chance) + (ions - least) * math.log1p(-chance)
    term = total = 1.0
    for k in range(least, ions):
        term *= (ions - k) / (k + 1) * chance / (1 - chance)
        total += term
    return max(0.0, -first - math.log(total))
