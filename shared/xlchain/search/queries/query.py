"""One precursor as the kernels see it, and the tables that find its peaks by mass."""

from typing import NamedTuple

import numpy as np

from xlchain.chemistry.masses import ISOTOPE_STEP, PROTON
from xlchain.kernels import NONE, Array, Record, inlined, inner_kernel, record_type, unsigned
from xlchain.search.limits import MAX_CHARGE, MAX_PEAKS, MAX_PRECURSOR_MASS, MAX_RANK, MAX_SCANS
from xlchain.search.queries.batches import SCAN, Batch
from xlchain.search.queries.peaks import NO_PEAK, PEAK
from xlchain.search.queries.scan_kinds import SCAN_KIND

MS3_ISOTOPES = 3
"""An MS3 scan may have isolated any of a signature peak's first isotopes."""
_MS3_CHARGES = 4
_MS3_WINDOW = 0.03
"""In m/z. Files often round the isolated m/z to two decimals."""
_BINS_PER_DALTON = 64
_DALTONS = MAX_PRECURSOR_MASS + 100
BINS = _DALTONS * _BINS_PER_DALTON

_SCAN_PEAKS = record_type(  # one scan of the precursor at hand
    ("scan", SCAN),
    ("kind", SCAN_KIND),
    ("peak_count", "i8"),
    ("peaks", PEAK, (MAX_PEAKS * MAX_CHARGE,)),
    # The best rank of any peak that reaches each bin; `wide` adds the precursor's tolerance.
    ("narrow", "u1", (BINS,)),
    ("wide", "u1", (BINS,)),
    ("first_peak", "i4", (_DALTONS,)),  # the first that can match in each dalton
)
ScanPeaks = Record


class Queries(NamedTuple):
    """A batch whose peaks have been read."""

    batch: Batch
    peaks: Array
    kinds: Array
    tables: Array
    """A thread's own, from `new_peak_tables`. They serve one query at a time."""


class Query(NamedTuple):
    """One precursor."""

    spectra: Array
    """A ScanPeaks for each scan."""
    hypotheses: Array
    light_only: bool


def new_peak_tables() -> Array:
    tables = np.zeros(MAX_SCANS, _SCAN_PEAKS)
    tables["narrow"] = tables["wide"] = NO_PEAK
    return tables


@inner_kernel
def open_query(queries: Queries, number: int) -> Query:
    """Enters a precursor's peaks in the tables; `close_query` must follow."""
    batch, precursor = queries.batch, queries.batch.precursors[number]
    scans = batch.scans[precursor.first_scan : precursor.end_scan]
    for s, scan in enumerate(scans):
        spectrum = queries.tables[s]
        spectrum.scan, spectrum.kind = scan, queries.kinds[scan.kind]
        spectrum.peak_count = scan.end_peak - scan.first_peak
        for i in range(spectrum.peak_count):
            spectrum.peaks[unsigned(i)] = queries.peaks[unsigned(scan.first_peak + i)]
    hypotheses = batch.hypotheses[precursor.first_hypothesis : precursor.end_hypothesis]
    query = Query(queries.tables[: len(scans)], hypotheses, precursor.light_only)
    _enter_peaks(query, True)
    return query


@inlined
def close_query(query: Query) -> None:
    _enter_peaks(query, False)


@inner_kernel
def _enter_peaks(query: Query, present: bool) -> None:
    extra = 0.0
    for hypothesis in query.hypotheses:
        extra = max(extra, hypothesis.tolerance)
    for spectrum in query.spectra:
        narrow, wide, dalton = spectrum.narrow, spectrum.wide, 0
        for i, peak in enumerate(spectrum.peaks[: spectrum.peak_count]):
            low, high = peak.mass - peak.tolerance, peak.mass + peak.tolerance
            for b in range(bin_of(low), bin_of(high) + 1):
                narrow[unsigned(b)] = min(narrow[unsigned(b)], peak.rank) if present else NO_PEAK
            if peak.rank <= MAX_RANK:
                for b in range(bin_of(low - extra), bin_of(high + extra) + 1):
                    wide[unsigned(b)] = min(wide[unsigned(b)], peak.rank) if present else NO_PEAK
            while present and dalton <= bin_of(high) // _BINS_PER_DALTON:
                spectrum.first_peak[unsigned(dalton)] = i
                dalton += 1


@inlined
def bin_of(mass: float) -> int:
    return min(max(int(mass * _BINS_PER_DALTON), 0), BINS - 1)


@inlined
def peaks_near(spectrum: ScanPeaks, mass: float, worst_rank: int) -> tuple[int, int]:
    """A range of readings that holds all those within tolerance of the mass."""
    b, peaks = bin_of(mass), spectrum.peaks
    if spectrum.narrow[unsigned(b)] > worst_rank:
        return 0, 0
    first = end = int(spectrum.first_peak[unsigned(b // _BINS_PER_DALTON)])
    while end < spectrum.peak_count and peaks[unsigned(end)].mass <= mass + _reach(
        peaks[unsigned(end)]
    ):
        end += 1
    return first, end


@inlined
def _reach(peak: Record) -> float:
    """No heavier reading has a tolerance that reaches further down than this one's reach."""
    return peak.tolerance * MAX_CHARGE / peak.charge


@inlined
def best_rank(spectrum: ScanPeaks, mass: float, carrier: int) -> int:
    """The best Andromeda rank of a peak that can be this ion."""
    rank = NO_PEAK
    first, end = peaks_near(spectrum, mass, MAX_RANK)
    for i in range(first, end):
        if fits(spectrum.peaks[unsigned(i)], mass, carrier):
            rank = min(rank, spectrum.peaks[unsigned(i)].rank)
    return rank


@inlined
def likeliest_peak(spectrum: ScanPeaks, mass: float, carrier: int) -> int:
    """The reading of greatest weight that can be this ion, or NONE."""
    best, most = NONE, 0.0
    first, end = peaks_near(spectrum, mass, NO_PEAK - 1)
    for i in range(first, end):
        peak = spectrum.peaks[unsigned(i)]
        if fits(peak, mass, carrier) and peak.weight > most:
            best, most = i, peak.weight
    return best


@inlined
def fits(peak: Record, mass: float, carrier: int) -> bool:
    return abs(peak.mass - mass) <= peak.tolerance and peak.carriers & carrier != 0


@inlined
def ms3_charges(scan: Record) -> tuple[int, int]:
    if scan.isolated_charge:
        return scan.isolated_charge, scan.isolated_charge + 1
    return 1, _MS3_CHARGES + 1


@inlined
def ms3_mass(scan: Record, charge: int, isotope: int) -> tuple[float, float]:
    """One reading of what an MS3 scan isolated: a monoisotopic mass and its tolerance."""
    return (scan.isolated_mz - PROTON) * charge - isotope * ISOTOPE_STEP, _MS3_WINDOW * charge


@inner_kernel
def was_isolated(scan: Record, mass: float) -> bool:
    low, high = ms3_charges(scan)
    for charge in range(low, high):
        for isotope in range(MS3_ISOTOPES):
            isolated, tolerance = ms3_mass(scan, charge, isotope)
            if abs(isolated - mass) <= tolerance:
                return True
    return False
