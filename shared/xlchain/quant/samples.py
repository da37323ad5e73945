"""From runs and channels to samples: normalisation, repeated injections and fractions.

Samples that share a run make a mixture, within which they are compared. Without labels there is one
mixture for all. A replicate is one sample in one mixture.
"""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.quantities.design import Design
from xlchain.quant.measurements import Measurements
from xlchain.quant.robust import Floats, peak_centre, row_means, row_sums

_FEWEST_SHARED = 8
_FEWEST_LINEAR = 30
_UNEVEN_LOG2 = 0.3
_log = logging.getLogger(__name__)


class Replicate(NamedTuple):
    sample: str
    condition: str
    mixture: int
    fractions: list[list[int]]
    """For each, its entries of the design."""


def replicates_of(design: Design) -> list[Replicate]:
    mixtures: dict[frozenset[str], int] = {}
    found: dict[tuple[str, str, int], dict[str, list[int]]] = {}
    for place, entry in enumerate(design.entries):
        together = (e.sample for e in design.entries if e.channel and e.run == entry.run)
        mixture = mixtures.setdefault(frozenset(together), len(mixtures))
        fractions = found.setdefault((entry.sample, entry.condition, mixture), {})
        fractions.setdefault(entry.fraction, []).append(place)
    return [Replicate(*key, list(fractions.values())) for key, fractions in found.items()]


def by_replicate(intensity: Floats, replicates: Sequence[Replicate]) -> Floats:
    """Repeated injections are averaged, and fractions are summed."""
    return np.column_stack(
        [
            row_sums(np.column_stack([row_means(intensity[:, at]) for at in each.fractions]))
            for each in replicates
        ]
    )


def normalisation_factors(
    measured: Measurements, is_linear: NDArray[np.bool_], design: Design, method: str
) -> Floats:
    """For each entry of the design. They rest on most ions being equal in all samples."""
    factors = np.ones(len(design.entries))
    if method == "none" or not np.isfinite(measured.intensity).any():
        return factors
    runs = {run: _places(design, "run", run) for run in design.values("run")}
    for run, entries in runs.items() if design.has_channels and method != "runs" else ():
        factors[entries] = _channel_factors(measured, is_linear, design, run, method)
    for fraction in design.values("fraction"):
        names = list(dict.fromkeys(e.run for e in design.entries if e.fraction == fraction))
        levels = [row_means(measured.intensity[:, runs[n]] * factors[runs[n]]) for n in names]
        for name, factor in zip(names, _equalising(np.column_stack(levels), names), strict=True):
            factors[runs[name]] *= factor
    if len(design.values("fraction")) > 1 and not design.has_channels:
        # An ion may come in an earlier fraction of one sample than of another.
        replicates = replicates_of(design)
        sums = by_replicate(measured.intensity * factors, replicates)
        names = [each.sample for each in replicates]
        for name, factor in zip(names, _equalising(sums, names), strict=True):
            factors[_places(design, "sample", name)] *= factor
    if not design.has_channels:
        factors *= _condition_factors(measured.intensity * factors, design)
    return factors


def _condition_factors(intensity: Floats, design: Design) -> Floats:
    """The means of replicates scatter less than runs, and so show better which ions are equal."""
    replicates, names = replicates_of(design), design.values("condition")
    if not 1 < len(names) < len(replicates) or not all(names):
        return np.ones(len(design.entries))
    logs = np.log2(by_replicate(intensity, replicates))
    conditions = np.array([each.condition for each in replicates])
    means = np.column_stack([row_means(logs[:, conditions == name]) for name in names])
    return _equalising(2**means, names)[[names.index(each.condition) for each in design.entries]]


def _places(design: Design, field: str, value: str) -> list[int]:
    return [at for at, entry in enumerate(design.entries) if getattr(entry, field) == value]


def _channel_factors(
    measured: Measurements, is_linear: NDArray[np.bool_], design: Design, run: str, method: str
) -> Floats:
    """Linear peptides show best how much of each sample was mixed in."""
    entries = _places(design, "run", run)
    intensity = measured.intensity[:, entries]
    names = [f"{design.entries[at].channel} of {run}" for at in entries]
    is_compared = len(design.values("condition")) > 1
    has_linear = (np.isfinite(intensity[is_linear]).sum(axis=1) > 1).sum() >= _FEWEST_LINEAR
    if method == "channels" or (is_compared and has_linear):
        return _equalising(intensity[is_linear] if has_linear else intensity, names)
    spread = float(np.ptp(np.nan_to_num(_log2_levels(intensity))))
    if is_compared and spread > _UNEVEN_LOG2:
        _log.warning(
            "most ions differ %.1f-fold between the channels of %s; if that comes from unequal "
            "mixing, give --normalise channels",
            *(2**spread, run),
        )
    return np.ones(len(entries))


def _equalising(intensity: Floats, names: Sequence[str]) -> Floats:
    """A factor for each column. Their geometric mean is 1."""
    if len(names) == 1:
        return np.ones(1)
    levels = _log2_levels(intensity)
    if unknown := [name for name, level in zip(names, levels, strict=True) if np.isnan(level)]:
        _log.warning(
            "not normalised, for sharing under %d ions with the others: %s",
            *(_FEWEST_SHARED, ", ".join(unknown)),
        )
    return 2 ** np.nan_to_num(row_means(levels[None])[0] - levels)


def _log2_levels(intensity: Floats) -> Floats:
    """Each column's usual ratio to the fullest one; NaN where too few ions tell."""
    logs = np.log2(intensity)
    ratios = logs - logs[:, [np.isfinite(logs).sum(axis=0).argmax()]]
    known = [column[np.isfinite(column)] for column in ratios.T]
    return np.array([peak_centre(c) if len(c) >= _FEWEST_SHARED else np.nan for c in known])
