"""Fold changes between conditions, with moderated t tests (Smyth, 2004).

Each row's log2 intensities are fitted as condition + mixture. With a few replicates, a row's own
variance is mostly luck, so it is drawn towards that of the other rows of its intensity:

    variance = (d0 × prior variance + d × own variance) / (d0 + d)

where d is the row's degrees of freedom, and d0 is learned from how much the rows' variances differ.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from xlchain.formats.quantities.document import Comparison
from xlchain.quant.robust import Floats, row_means
from xlchain.quant.samples import Replicate

FEWEST_REPLICATES = 2
_FEWEST_FOR_PRIOR, _FEWEST_FOR_TREND = 3, 50
_LEAST_VARIANCE = 1e-6
"""Of log2 intensities. Copies of one file have none, and its logarithm is needed."""
_MOST_FREEDOM = 1e6
_ROUNDING = 1e-8


class Tests(NamedTuple):
    """One comparison of all rows. NaN where a row has no such value."""

    log2_fold_change: Floats
    p: Floats
    q: Floats
    replicates: Floats
    """The numbers of values in the condition and in the control, as two columns."""


def compare(
    logs: Floats,
    replicates: Sequence[Replicate],
    comparisons: Sequence[Comparison],
    levels: Floats | None = None,
) -> list[Tests]:
    """`logs` has a column for each replicate. `levels` are the rows' mean log2 intensities."""
    conditions = np.array([each.condition for each in replicates])
    logs = np.where(conditions != "", logs, np.nan)
    model, contrasts = _model(replicates, comparisons)
    changes, unit_variances, variances, freedom = _fitted(logs, model, contrasts)
    variances, freedom = moderated(
        variances, freedom, row_means(logs) if levels is None else levels
    )
    tests = []
    for place, each in enumerate(comparisons):
        sides = (conditions == each.condition, conditions == each.control)
        counts = np.column_stack([np.isfinite(logs[:, side]).sum(axis=1) for side in sides])
        t = changes[:, place] / np.sqrt(variances * unit_variances[:, place])
        p = 2 * special.stdtr(freedom, -np.abs(t))
        p[counts.min(axis=1) < FEWEST_REPLICATES] = np.nan
        tests.append(Tests(changes[:, place], p, benjamini_hochberg(p), counts))
    return tests


def _model(
    replicates: Sequence[Replicate], comparisons: Sequence[Comparison]
) -> tuple[Floats, Floats]:
    """The design matrix and the contrasts; without mixtures where those separate two conditions."""
    names = list(dict.fromkeys(each.condition for each in replicates))
    conditions = np.eye(len(names))[[names.index(each.condition) for each in replicates]]
    mixture = [each.mixture for each in replicates]
    model = np.c_[conditions, np.eye(max(mixture) + 1)[mixture]]
    contrasts = np.zeros((len(comparisons), model.shape[1]))
    for contrast, each in zip(contrasts, comparisons, strict=True):
        contrast[[names.index(each.condition), names.index(each.control)]] = 1, -1
    if _are_estimable(contrasts, model, np.linalg.pinv(model, _ROUNDING)).all():
        return model, contrasts
    return conditions, contrasts[:, : len(names)]


def _are_estimable(contrasts: Floats, model: Floats, inverse: Floats) -> np.ndarray:
    return np.abs(contrasts @ inverse @ model - contrasts).max(axis=1, initial=0) < _ROUNDING


def _fitted(logs: Floats, model: Floats, contrasts: Floats) -> tuple[Floats, ...]:
    """Least squares, at once for the rows that miss the same values."""
    changes, unit_variances = np.full((2, len(logs), len(contrasts)), np.nan)
    variances, freedom = np.full(len(logs), np.nan), np.zeros(len(logs))
    patterns: dict[bytes, list[int]] = {}
    for row, is_seen in enumerate(np.isfinite(logs)):
        if is_seen.any():
            patterns.setdefault(is_seen.tobytes(), []).append(row)
    for pattern, rows in patterns.items():
        is_seen = np.frombuffer(pattern, bool)
        values, own = logs[rows][:, is_seen], model[is_seen]
        inverse = np.linalg.pinv(own, _ROUNDING)
        weights = contrasts @ inverse
        weights[~_are_estimable(contrasts, own, inverse)] = np.nan
        changes[rows], unit_variances[rows] = values @ weights.T, (weights**2).sum(axis=1)
        hat = own @ inverse
        freedom[rows] = left = len(own) - round(np.trace(hat))
        if left:
            variances[rows] = ((values - values @ hat) ** 2).sum(axis=1) / left
    return changes, unit_variances, np.maximum(variances, _LEAST_VARIANCE), freedom


def moderated(variances: Floats, freedom: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Both after moderation. The prior comes from the moments of the variances' logarithms."""
    known = np.flatnonzero(freedom > 0)
    if len(known) < _FEWEST_FOR_PRIOR:
        return variances, freedom
    own, half = variances[known], freedom[known] / 2
    logs = np.log(own) - special.digamma(half) + np.log(half)
    terms = 2 if len(known) >= _FEWEST_FOR_TREND else 1
    trend = np.vander(levels[known], terms)
    usual = trend @ np.linalg.lstsq(trend, logs, rcond=None)[0]
    excess = ((logs - usual) ** 2).sum() / (len(known) - terms) - _trigamma(half).mean()
    prior_half = _MOST_FREEDOM
    if excess > _trigamma(_MOST_FREEDOM):
        prior_half = optimize.brentq(lambda x: _trigamma(x) - excess, _ROUNDING, _MOST_FREEDOM)
    prior = np.exp(usual + special.digamma(prior_half) - np.log(prior_half))
    variances, freedom = variances.copy(), freedom.copy()
    variances[known] = (prior_half * prior + half * own) / (prior_half + half)
    freedom[known] = 2 * np.minimum(prior_half + half, half.sum())
    return variances, freedom


def _trigamma(x: Floats | float) -> Floats:
    return np.asarray(special.polygamma(1, x))


def benjamini_hochberg(p: Floats) -> Floats:
    """NaN stays, and is not counted as a test."""
    order = np.argsort(p)[: np.isfinite(p).sum()][::-1]
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(p[order] * len(order) / np.arange(len(order), 0, -1))
    return q
