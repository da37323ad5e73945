"""A thread's working memory, and the tables in it that find a precursor's peaks by mass.

It is one record, so that kernels hand it on as a single pointer.
"""

import numpy as np

from xlchain.chemistry.linkers import MAX_STUBS
from xlchain.formats.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import inlined, inner_kernel, unsigned
from xlchain.search.lanes import GROUP
from xlchain.search.limits import (
    MAX_CANDIDATES,
    MAX_CHARGE,
    MAX_PEAKS,
    MAX_PRECURSOR_MASS,
    MAX_SCANS,
)
from xlchain.search.records import (
    LISTS,
    MAX_RANK,
    MAX_SERIES,
    NO_PEAK,
    NONE,
    Array,
    Batch,
    Query,
    Record,
)

BINS_PER_DALTON = 64
BLOCK = 1 << 15
"""Peptides whose match counters fit the processor's cache together."""
MEMO_SIZE = 1 << 12
MAX_SEEDS = 2000
CLAIMANTS = 3
"""A candidate's two peptides, and one that was isolated with them."""
_DALTONS = MAX_PRECURSOR_MASS + 100
_BINS = _DALTONS * BINS_PER_DALTON
_MAX_IONS = MAX_PEPTIDE_LENGTH * MAX_SERIES * (1 + MAX_STUBS)
_MAX_PLACES = MAX_PEPTIDE_LENGTH**2
_MAX_SIGNATURES = 4096
_LOOK_UPS_AHEAD, _GROUPS_AHEAD = 256, 32
_GROUP_NOTE = np.dtype(
    [
        (name, "i8")
        for name in (
            "anchor",
            "link",
            "guess",
            "tally",
            "group",
            "first",
            "end",
            "hurdle",
            "clearing",
        )
    ],
    align=True,
)
_PAIR_NOTE = np.dtype([("noted", "i8"), ("partner", "i8")], align=True)
_MEMO = np.dtype([("key", "i8"), ("score", "f8"), ("tally", "i8"), ("ions", "i8")], align=True)

DESK = np.dtype(
    [
        # The best rank of any peak that reaches each bin; `wide` adds the precursor's tolerance.
        ("narrow", "u1", (MAX_SCANS, _BINS)),
        ("wide", "u1", (MAX_SCANS, _BINS)),
        ("first_peak", "i8", (MAX_SCANS, _DALTONS)),  # the first that can match in each dalton
        # The ions of each claimant.
        ("ion_mass", "f8", (CLAIMANTS, _MAX_IONS)),
        ("ion_rank", "i1", (CLAIMANTS, _MAX_IONS)),
        ("ion_bond", "i2", (CLAIMANTS, _MAX_IONS)),
        ("ion_stub", "i1", (CLAIMANTS, _MAX_IONS)),
        ("ion_series", "i1", (CLAIMANTS, _MAX_IONS)),
        ("ion_carrier", "i1", (CLAIMANTS, _MAX_IONS)),
        ("ions_by_rank", "i8", (2, NO_PEAK + 1)),
        ("places", "i8", (_MAX_PLACES, 3)),  # end, site, last site
        ("masses", "f8", (2, _MAX_SIGNATURES, 2)),  # for each end of a link, with tolerances
        ("mass_count", "i8", (2,)),
        ("counters", "u4", (BLOCK,)),
        ("look_ups", "i8", (_LOOK_UPS_AHEAD, 3)),  # first entry, end, match
        ("look_up_count", "i8"),
        ("anchor_groups", "i8", (_GROUPS_AHEAD,)),
        ("anchors", "i8", (_GROUPS_AHEAD * GROUP + 1, 2)),  # peptide, bound
        ("groups", _GROUP_NOTE, (_GROUPS_AHEAD,)),
        ("group_count", "i8"),
        ("pairs", _PAIR_NOTE, (_GROUPS_AHEAD * GROUP,)),
        ("seeds", "i8", (MAX_SEEDS + 2,)),  # the best anchors, and the best pair's peptides
        ("seed_count", "i8"),
        ("memo", _MEMO, (MEMO_SIZE,)),
        ("claims", "i8", (CLAIMANTS, MAX_SCANS, MAX_PEAKS)),  # by measured peak
        ("claim", "i8", (CLAIMANTS,)),  # the mark of each peptide's present claims
        ("odds", "f8", (LISTS, MAX_CANDIDATES)),  # of each candidate
        ("sites", "i8", (LISTS, MAX_CANDIDATES, 2)),
        ("ladders", "i8", (MAX_SERIES * (2 + MAX_STUBS),)),  # the last bond with a matched ion
        ("bonds_seen", "u1", (MAX_PEPTIDE_LENGTH + 1,)),
        ("serial", "i8"),  # of the precursor
    ],
    align=True,
)


def new_desk() -> Record:
    desk = np.zeros(1, DESK)
    desk["narrow"] = desk["wide"] = NO_PEAK
    return desk[0]


@inlined
def query_of(batch: Batch, peaks: Array, number: int) -> Query:
    precursor = batch.precursors[number]
    return Query(
        batch.scans[precursor.first_scan : precursor.end_scan],
        batch.guesses[precursor.first_guess : precursor.end_guess],
        peaks,
        precursor.light_only,
    )


@inlined
def bin_of(mass: float) -> int:
    return min(max(int(mass * BINS_PER_DALTON), 0), _BINS - 1)


@inlined
def precursor_window(limits: Record, guess: Record) -> float:
    return limits.precursor_ppm * guess.mass + limits.precursor_daltons * guess.charge


@inner_kernel
def lay_out(desk: Record, limits: Record, query: Query, present: bool) -> None:
    """Enters a precursor's peaks in the tables, or takes them out again."""
    desk.serial += 1
    extra = 0.0
    for guess in query.guesses:
        extra = max(extra, precursor_window(limits, guess))
    for s, scan in enumerate(query.scans):
        dalton = 0
        for i in range(scan.first_peak, scan.end_peak):
            peak = query.peaks[i]
            low, high = peak.mass - peak.tolerance, peak.mass + peak.tolerance
            for b in range(bin_of(low), bin_of(high) + 1):
                desk.narrow[s, b] = min(desk.narrow[s, b], peak.rank) if present else NO_PEAK
            if peak.rank <= MAX_RANK:
                for b in range(bin_of(low - extra), bin_of(high + extra) + 1):
                    desk.wide[s, b] = min(desk.wide[s, b], peak.rank) if present else NO_PEAK
            while present and dalton <= bin_of(high) // BINS_PER_DALTON:
                desk.first_peak[s, dalton] = i
                dalton += 1


@inlined
def peaks_near(desk: Record, query: Query, s: int, mass: float, worst_rank: int) -> tuple[int, int]:
    """A range of readings that holds all those of scan `s` within tolerance of the mass."""
    b = bin_of(mass)
    if desk.narrow[unsigned(s), unsigned(b)] > worst_rank:
        return 0, 0
    first = desk.first_peak[s, b // BINS_PER_DALTON]
    end, last = first, query.scans[s].end_peak
    while end < last and query.peaks[end].mass <= mass + _reach(query.peaks[end]):
        end += 1
    return first, end


@inlined
def _reach(peak: Record) -> float:
    """No heavier reading has a tolerance that reaches further down than this one's reach."""
    return peak.tolerance * MAX_CHARGE / peak.charge


@inlined
def best_rank(desk: Record, query: Query, s: int, mass: float, carrier: int) -> int:
    """The best Andromeda rank of a peak that can be this ion."""
    rank = NO_PEAK
    first, end = peaks_near(desk, query, s, mass, MAX_RANK)
    for i in range(first, end):
        if fits(query.peaks[i], mass, carrier):
            rank = min(rank, query.peaks[i].rank)
    return rank


@inlined
def likeliest_peak(desk: Record, query: Query, s: int, mass: float, carrier: int) -> int:
    """The reading of greatest weight that can be this ion, or NONE."""
    best, most = NONE, 0.0
    first, end = peaks_near(desk, query, s, mass, NO_PEAK - 1)
    for i in range(first, end):
        if fits(query.peaks[i], mass, carrier) and query.peaks[i].weight > most:
            best, most = i, query.peaks[i].weight
    return best


@inlined
def fits(peak: Record, mass: float, carrier: int) -> bool:
    return abs(peak.mass - mass) <= peak.tolerance and peak.carriers & carrier != 0
