"""The mass errors of the sure matches, and the tolerances that they call for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlchain.chemistry.masses import PPM
from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import Array
from xlchain.search.calibration.curves import spread_of
from xlchain.search.calibration.first_search import FIRST_SEARCH_PPM
from xlchain.search.queries.scan_kinds import SPREADS_IN_TOLERANCE, TYPICAL_MZ
from xlchain.survey.trials import Match

FEWEST_MATCHES = 8
_STEP_PPM = 5
_FRAGMENT_SPREADS = 3.0
"""Fewer than for a precursor, since a search can do without a few of its fragments."""
_FEWEST_IONS_TO_NARROW, _SHARE_KEPT, _MARGIN = 500, 0.99, 1.25


@dataclass(frozen=True)
class Errors:
    """In ppm."""

    offset: float
    """The largest of any run's median."""
    residuals: Array
    """Around each run's median."""
    mz: Array

    @classmethod
    def of(cls, errors: Array, mz: Array, runs: Array) -> "Errors":
        """A run with few errors takes the median of all."""
        medians = np.full(len(errors), np.median(errors) if len(errors) else 0.0)
        for run in np.unique(runs):
            if np.count_nonzero(own := runs == run) >= FEWEST_MATCHES:
                medians[own] = np.median(errors[own])
        return cls(float(max(medians, key=abs, default=0.0)), errors - medians, mz)

    @property
    def spread(self) -> float:
        return spread_of(self.residuals)

    def share_outside(self, tolerance: Tolerance) -> float:
        return float(np.mean(np.abs(self.residuals) * PPM * self.mz > tolerance.at(self.mz)))


def precursor_errors(matches: Sequence[Match], offset_ppm: float) -> Errors:
    errors = np.array([match.error_ppm + offset_ppm for match in matches])
    mz = np.array([match.sampled.precursor.origin.mz for match in matches])
    return Errors.of(errors, mz, np.array([match.sampled.run for match in matches]))


def fragment_errors(matches: Sequence[Match]) -> Errors:
    """Of each precursor's first scan."""
    parts = [np.zeros((3, 0))]
    for match in matches:
        errors, mz = match.fragment_errors, match.sampled.precursor.scans[0].mz
        rows = np.array([errors / PPM, mz, np.full(len(mz), match.sampled.run)])
        parts.append(rows[:, ~np.isnan(errors)])
    return Errors.of(*np.hstack(parts))


def precursor_tolerance(errors: Errors, usual: Tolerance) -> Tolerance:
    """A search corrects an offset only if its first search reaches that far."""
    needed = SPREADS_IN_TOLERANCE * errors.spread
    if abs(errors.offset) + needed / 2 > FIRST_SEARCH_PPM:
        needed += abs(errors.offset)
    return _at_least(usual, needed)


def is_reached(errors: Errors, tolerance: Tolerance) -> bool:
    """Whether a search with this precursor tolerance would see the offset, and correct it."""
    return abs(errors.offset) <= max(FIRST_SEARCH_PPM, tolerance.at(TYPICAL_MZ) / TYPICAL_MZ / PPM)


def fragment_tolerance(errors: Errors, usual: Tolerance) -> Tolerance:
    return _at_least(usual, abs(errors.offset) + _FRAGMENT_SPREADS * errors.spread)


def narrow_fragment_tolerance(runs: Sequence[Errors], usual: Tolerance) -> Tolerance:
    """Far below the usual one if every run allows it, since fewer peaks then match by chance.

    Precursors get none: their few large errors are those of true matches.
    """
    if any(len(each.residuals) < _FEWEST_IONS_TO_NARROW for each in runs):
        return usual
    needed = max(
        abs(each.offset) + _MARGIN * np.quantile(np.abs(each.residuals), _SHARE_KEPT)
        for each in runs
    )
    ppm = max(math.ceil(needed), _STEP_PPM)
    return Tolerance(ppm=ppm) if ppm <= usual.ppm / 2 else usual


def _at_least(usual: Tolerance, ppm: float) -> Tolerance:
    return usual if ppm <= usual.ppm else Tolerance(ppm=_STEP_PPM * math.ceil(ppm / _STEP_PPM))
