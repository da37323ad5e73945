"""How likely a true peptide is to show an ion, and how much a matching peak says.

An ion has odds o of being seen. If it has no peak, it gives the likelihood ratio 1 / (1 + o). If it
has one, it gives (1 + o r) / (1 + o), where

    r = how typical of such an ion the peak is / (accident + shared)

A random ion hits a peak by accident as often as peaks are dense, or because it shares the
composition of a fragment that the scan really holds. `terms` lists what each part depends on, and
`data/fragment_model.tsv` has their weights for each kind of scan.

Peptides fragment well or badly as a whole, so the product is averaged over several scales of o.
"""

import csv
import functools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from xlchain.formats.tables.peptide_columns import MAX_PEPTIDE_LENGTH
from xlchain.kernels import Array, Record, inlined, inner_kernel, new_record, record_type, unsigned
from xlchain.search.queries.scan_kinds import MODELS
from xlchain.search.ranking.terms import (
    NAMES,
    PEAK_FAMILIES,
    SEEN_FAMILIES,
    SHARED_FAMILIES,
    SLOPE_FAMILIES,
    TERMS,
    Ion,
    Peptide,
    peak_terms,
    seen_terms,
    shared_terms,
    slope_terms,
)

WEIGHTS_FILE = Path(__file__).parent / "data" / "fragment_model.tsv"
LOG_SCALES = (-2.5, -1.25, 0.0, 1.25)
_SCALES = tuple(map(math.exp, LOG_SCALES))
LEAST_LOG_ODDS, MOST_LOG_ODDS = -5.0, 3.0
"""Beyond these, a peak is not expected to be still fainter or taller."""
PARTS = 3
LADDERS, SECOND_BREAKS, WHOLE = range(PARTS)
"""The parts of a peptide's evidence. Each has a scale of its own."""
HALVES = 2
"""A run adapts the model in halves, and each half's precursors are scored with the other's."""
_DALTONS_PER_HALF = 25
T3_PEAK = 0.3676
"""The density at 0 of Student's t with 3 degrees of freedom, whose tails suit mass errors."""
_LARGE = 1e250

OBSERVATION = record_type(  # one ion, as a fit needs it
    ("seen", "i2", (SEEN_FAMILIES,)),
    ("peak", "i2", (PEAK_FAMILIES,)),
    ("slope", "i2", (SLOPE_FAMILIES,)),
    ("shared", "i2", (SHARED_FAMILIES,)),
    ("model", "i1"),
    ("example", "i4"),  # the peptide in a spectrum that it belongs to
    ("part", "i1"),  # over all the example's scans
    ("series_share", "f4"),
    ("isotope_share", "f4"),  # 0 where it has no peak
    ("accident", "f4"),
)
MOST_OBSERVATIONS = 20 * MAX_PEPTIDE_LENGTH
"""Of one peptide."""
_TALLY = record_type(
    ("weights", "f8", (HALVES, len(MODELS), TERMS)),
    ("factors", "f8", (HALVES, len(MODELS), TERMS)),  # the weights' exponentials
    ("half", "i8"),
    ("model", "i8"),
    ("above", "f8", (PARTS, len(LOG_SCALES))),  # the ratios' numerators, multiplied
    ("below", "f8", (PARTS, len(LOG_SCALES))),
    ("observations", OBSERVATION, (MOST_OBSERVATIONS,)),
    ("observed", "i8"),
    ("room", "i8"),  # for observations; 0 while searching
    ("first_part", "i8"),
)


class Match(NamedTuple):
    """How an ion meets its peak."""

    mass: float
    """That the peak stands for."""
    isotope_share: float
    form: int
    losses: int


@functools.cache
def fitted_weights() -> Array:
    """By kind of scan and term."""
    with WEIGHTS_FILE.open(encoding="utf-8") as stream:
        rows = csv.DictReader((line for line in stream if line[0] != "#"), delimiter="\t")
        by_name = {row["term"]: [float(row[model]) for model in MODELS] for row in rows}
    weights = np.array([by_name[name] for name in NAMES]).T
    weights.flags.writeable = False
    return weights


def new_tally() -> Record:
    """Where a thread multiplies a peptide's ratios."""
    return new_record(_TALLY, factors=1.0)


def set_weights(tally: Record, weights: Array) -> None:
    """By half, kind of scan and term."""
    tally["weights"], tally["factors"] = weights, np.exp(weights)


@inlined
def half_of(hypotheses: Array) -> int:
    """By mass, so that all spectra of one product fall into the same half."""
    return int(hypotheses[0].raw_mass / _DALTONS_PER_HALF) % HALVES


@inlined
def begin_scan(tally: Record, model: int) -> None:
    tally.model, tally.first_part = model, tally.first_part + PARTS
    for part in range(PARTS):
        for scale in range(len(LOG_SCALES)):
            tally.above[part, scale] = tally.below[part, scale] = 1.0


@inlined
def evidence_of(tally: Record, part: int) -> float:
    """The log likelihood ratio of the scan's ions so far."""
    total = 0.0
    for scale in range(len(LOG_SCALES)):
        total += tally.above[part, scale] / tally.below[part, scale]
    return math.log(total / len(LOG_SCALES))


@inlined
def add_ion(tally: Record, part: int, ion: Ion, peptide: Peptide, series_share: float) -> float:
    """Counts it as missing until `add_peak` follows. Gives its odds, or 0 if it is not counted."""
    factors, odds = tally.factors[unsigned(tally.half), unsigned(tally.model)], series_share
    terms = seen_terms(ion, peptide.mobility)
    for term in terms:
        odds *= factors[unsigned(term)]
    above, below = tally.above[unsigned(part)], tally.below[unsigned(part)]
    if max(above[0], above[len(LOG_SCALES) - 1], below[len(LOG_SCALES) - 1]) > _LARGE:
        return 0.0
    for scale in range(len(LOG_SCALES)):
        below[scale] *= 1 + odds * _SCALES[scale]
    if tally.observed < tally.room:
        new, tally.observed = tally.observations[tally.observed], tally.observed + 1
        new.model, new.part = tally.model, tally.first_part + part
        new.series_share, new.isotope_share = series_share, 0.0
        _copy(terms, new.seen[:])
    return odds


@inner_kernel
def add_peak(
    tally: Record, part: int, ion: Ion, peptide: Peptide, odds: float, peak: Record, match: Match
) -> None:
    weights, factors = (
        tally.weights[tally.half, tally.model],
        tally.factors[tally.half, tally.model],
    )
    error = (peak.mass - match.mass) / peak.spread
    tail = 1 + error * error / 3
    accident = peak.spread * tail * math.sqrt(tail) / (T3_PEAK * peak.weight)
    of_peak = peak_terms(ion, peak, peptide.precursor_charge, match.form, match.losses, error)
    of_shared, of_slope = shared_terms(ion, peak), slope_terms(peak)
    typical, shared, slope = match.isotope_share, 1.0, 0.0
    for term in of_peak:
        typical *= factors[unsigned(term)]
    for term in of_shared:
        shared *= factors[unsigned(term)]
    for term in of_slope:
        slope += weights[unsigned(term)]
    gain, log_odds = odds * typical / (accident + shared), math.log(odds)
    for scale in range(len(LOG_SCALES)):
        expected = min(max(log_odds + LOG_SCALES[scale], LEAST_LOG_ODDS), MOST_LOG_ODDS)
        tally.above[part, scale] *= 1 + gain * _SCALES[scale] * math.exp(slope * expected)
    if 0 < tally.observed < tally.room:
        last = tally.observations[tally.observed - 1]
        last.isotope_share, last.accident = match.isotope_share, accident
        _copy(of_peak, last.peak[:])
        _copy(of_shared, last.shared[:])
        _copy(of_slope, last.slope[:])


@inlined
def _copy(terms: tuple[int, ...], places: Array) -> None:
    for i, term in enumerate(terms):
        places[i] = term
