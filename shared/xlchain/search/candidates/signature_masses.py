"""Peptide masses from the signature peaks of a cleavable linker.

The linker breaks and leaves each peptide with one of its stubs. Two peaks as far apart as two
stubs, a doublet, give a peptide's mass, and the precursor then gives its partner's:

    strict          a doublet for each of two different peptides
    top-intensity   one of the most intense peaks, as any stub, also after loss of ammonia
    relaxed         a doublet whose partner shows none
    ms3             what an MS3 scan isolated, as any stub

The first three are MaxLynx's (Yılmaz et al., Anal. Chem. 2022).
"""

import math

import numpy as np

from xlchain.chemistry.masses import AMMONIA
from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type
from xlchain.search.candidates.lists import BY_INDEX, BY_MS3, STRATEGY_NAMES, STRICT, TOP_INTENSITY
from xlchain.search.limits import MAX_RANK
from xlchain.search.queries.peaks import SIGNATURE, UNSCORED
from xlchain.search.queries.query import (
    MS3_ISOTOPES,
    Query,
    ScanPeaks,
    fits,
    ms3_charges,
    ms3_mass,
    peaks_near,
)
from xlchain.search.settings import CleavageSettings

_SPREADS = 3.0
_MOST_MASSES = 4096
_MASS = record_type(("mass", "f8"), ("tolerance", "f8"))
_MASS_LIST = record_type(("listed", _MASS, (_MOST_MASSES,)), ("count", "i8"))
_STRATEGIES = record_type(
    ("is_used", "u1", (len(STRATEGY_NAMES),)),
    ("ordered", "?"),
    ("top_peaks", "i8"),
    ("min_signature_mass", "f8"),
)


def strategy_record(cleavage: CleavageSettings | None) -> Record:
    strategies = new_record(_STRATEGIES)
    strategies["is_used"][BY_INDEX] = uses_index(cleavage)
    if cleavage:
        strategies["is_used"][[BY_MS3, *map(STRATEGY_NAMES.index, cleavage.strategies)]] = True
        strategies["ordered"] = cleavage.strategy_mode == "ordered"
        strategies["top_peaks"] = cleavage.top_peaks
        strategies["min_signature_mass"] = cleavage.min_signature_mass
    return strategies


def uses_index(cleavage: CleavageSettings | None) -> bool:
    return not cleavage or (cleavage.fallback and not cleavage.ms3_only)


def new_mass_lists() -> Array:
    """One for each end of a link."""
    return np.zeros(2, _MASS_LIST)


@inner_kernel
def list_masses(
    masses: Record, strategies: Record, query: Query, strategy: int, stubs: Array
) -> None:
    """Lists the peptide masses that a strategy finds for a link's end with these stubs."""
    masses.count = 0
    for spectrum in query.spectra:
        if strategy == BY_MS3:
            low, high = ms3_charges(spectrum.scan)
            for charge in range(low, high if spectrum.kind.is_ms3 else low):
                for isotope in range(MS3_ISOTOPES):
                    mass, tolerance = ms3_mass(spectrum.scan, charge, isotope)
                    _add_as_any_stub(masses, stubs, mass, tolerance)
        elif spectrum.kind.cleaves and strategy == TOP_INTENSITY:
            _top_intensity(masses, strategies, spectrum.peaks[: spectrum.peak_count], stubs)
        elif spectrum.kind.cleaves and (strategy == STRICT or len(stubs) > 1):
            for peak in spectrum.peaks[: spectrum.peak_count]:
                # Among weak peaks a lone doublet is mostly chance.
                is_tried = strategy == STRICT or peak.rank <= MAX_RANK
                if is_tried and _opens_doublet(spectrum, peak, stubs):
                    _add_as_any_stub(masses, stubs[:1], peak.mass, _window(peak))


@inlined
def _window(peak: Record) -> float:
    return min(peak.tolerance, _SPREADS * peak.spread)


@inner_kernel
def _add_as_any_stub(masses: Record, stubs: Array, mass: float, tolerance: float) -> None:
    for stub in stubs[: _MOST_MASSES - masses.count]:
        new = masses.listed[masses.count]
        new.mass, new.tolerance = mass - stub, tolerance
        masses.count += 1


@inner_kernel
def _top_intensity(masses: Record, strategies: Record, peaks: Array, stubs: Array) -> None:
    lightest, below = strategies.min_signature_mass + stubs[0], math.inf
    for _ in range(strategies.top_peaks):
        most = 0.0
        for peak in peaks:
            if most < peak.intensity < below and peak.mass >= lightest and peak.rank <= MAX_RANK:
                most = peak.intensity
        for peak in peaks:
            if peak.intensity == most and peak.mass >= lightest and peak.rank <= MAX_RANK:
                _add_as_any_stub(masses, stubs, peak.mass, _window(peak))
                _add_as_any_stub(masses, stubs, peak.mass + AMMONIA, _window(peak))
        below = most


@inlined
def _opens_doublet(spectrum: ScanPeaks, peak: Record, stubs: Array) -> bool:
    """Whether a heavier stub's peak follows this one, at its charge. A lone stub needs none."""
    for stub in stubs[1:]:
        mass = peak.mass - stubs[0] + stub
        first, last = peaks_near(spectrum, mass, UNSCORED)
        for other in spectrum.peaks[first:last]:
            if fits(other, mass, SIGNATURE) and other.charge == peak.charge:
                return True
    return len(stubs) == 1
