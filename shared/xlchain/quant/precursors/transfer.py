"""Looking for an ion's feature where it is expected, and how often that succeeds by chance.

A candidate's score is the log likelihood of its errors in time, mass, mobility and intensity. Each
ion also has decoys, some dozens of daltons away, where a feature can only be chance. A decoy counts
if it beats the ion's own candidate, since a chance feature does harm only then. xTract
(Walzthoeni et al., 2015) also judges its extracted ions by decoys.
"""

import math
from typing import NamedTuple

import numpy as np

from xlchain.quant.ions import NONE
from xlchain.quant.precursors.expectation import WINDOW_SIGMAS, Expected, MeasuredRun
from xlchain.quant.robust import Floats, Places, best_of_each

_DECOY_DALTONS = [each for each in range(23, 76, 2) if each not in (43, 53, 57, 71)]
"""Odd, and not what a carbamyl, iron, a carbamidomethyl or an alanine adds."""
_DECOY_SHIFTS = 1.0005 * np.outer(_DECOY_DALTONS, [1, -1]).ravel()
"""Peptide masses cluster 1.0005 Da apart, and a decoy must lie where features are as dense."""
_ENOUGH_DECOYS = 20_000
_ISOTOPE_ERRORS = np.array([0, -1, 1])
_ISOTOPE_COST = 4.0
"""A feature finder takes the wrong peak for the monoisotopic one about once in e^4 times."""
_MOBILITY_SCATTER = 0.015
_INTENSITY_SCATTER = 1.0
"""Of the natural logarithm. It is wide, so that a link that truly changes is still found."""
_TAIL_FREEDOM = 4.0
"""Errors follow Student's t, since weak and broad features scatter far more than most."""


class Sought(NamedTuple):
    """Forms of ions that are looked for in one run."""

    ion: Places
    form: Places
    charge: Places
    claimant: Places
    """A feature that was identified can go only to ions with the same value here."""
    least_intensity: Floats
    """That of the feature that was identified as this ion, or zero. Only a stronger replaces it."""


class Found(NamedTuple):
    feature: Places
    """For each that was sought, or NONE."""
    score: Floats
    decoy_of: Places
    decoy_score: Floats
    """For each decoy that counts: what it is a decoy of, and its score."""
    decoy_weight: float


def seek(run: MeasuredRun, expected: Expected, sought: Sought, claims: Places) -> Found:
    """`claims` has the claimant of each feature, or NONE."""
    feature, score = _best_features(run, expected, sought, claims, 0.0)
    count = min(len(_DECOY_SHIFTS), math.ceil(_ENOUGH_DECOYS / max(len(sought.ion), 1)))
    winners, scores = [], []
    for shift in _DECOY_SHIFTS[:count]:
        decoy, decoy_score = _best_features(run, expected, sought, claims, shift)
        wins = np.flatnonzero((decoy_score > score) & _is_stronger(run, sought, decoy))
        winners.append(wins)
        scores.append(decoy_score[wins])
    feature[~_is_stronger(run, sought, feature)] = NONE
    _keep_best_claimants(feature, score, sought.claimant)
    return Found(feature, score, np.concatenate(winners), np.concatenate(scores), 1 / count)


def _is_stronger(run: MeasuredRun, sought: Sought, feature: Places) -> np.ndarray:
    return np.append(run.features.intensity, 0.0)[feature] > sought.least_intensity


def _best_features(
    run: MeasuredRun, expected: Expected, sought: Sought, claims: Places, shift: float
) -> tuple[Places, Floats]:
    features, scatter_ppm = run.features, run.alignment.scatter_ppm
    mz = expected.mz[sought.ion, sought.form] + shift / sought.charge
    query, feature, ppm, isotopes = features.near_isotopes(
        mz, sought.charge, WINDOW_SIGMAS * scatter_ppm, _ISOTOPE_ERRORS
    )
    ion = sought.ion[query]
    seconds = (np.abs(features.rt[feature] - rt[ion]) for rt in (expected.rt, expected.other_rt))
    late = np.fmin(*seconds) / expected.scatter_seconds[ion]
    kept = np.flatnonzero(late <= WINDOW_SIGMAS)
    query, feature, ion = query[kept], feature[kept], ion[kept]
    ppm, isotopes, late = ppm[kept], isotopes[kept], late[kept]
    mobility = (features.mobility[feature] - expected.mobility[ion]) / _MOBILITY_SCATTER
    level = (np.log(features.intensity[feature]) - expected.log_intensity[ion]) / _INTENSITY_SCATTER
    errors = np.nan_to_num([late, ppm / scatter_ppm, mobility, level])
    scores = -(_TAIL_FREEDOM + 1) / 2 * np.log1p(errors**2 / _TAIL_FREEDOM).sum(axis=0)
    scores -= np.log(expected.scatter_seconds[ion] * scatter_ppm) + _ISOTOPE_COST * np.abs(isotopes)
    is_out = np.abs(features.faims_voltage[feature] - expected.faims_voltage[ion]) > 0
    is_out |= np.abs(mobility) > WINDOW_SIGMAS
    is_out |= (claims[feature] != NONE) & (claims[feature] != sought.claimant[query])
    allowed = np.flatnonzero(~is_out)
    best = allowed[best_of_each(query[allowed], scores[allowed])]
    found, score = np.full(len(mz), NONE), np.full(len(mz), -np.inf)
    found[query[best]], score[query[best]] = feature[best], scores[best]
    return found, score


def _keep_best_claimants(feature: Places, score: Floats, claimant: Places) -> None:
    """Of the ions that found one feature, only the best keeps it, with its inseparable isomers."""
    hits = np.flatnonzero(feature != NONE)
    best = hits[best_of_each(feature[hits], score[hits])]
    winner = claimant[best][np.searchsorted(feature[best], feature[hits])]
    feature[hits[claimant[hits] != winner]] = NONE


def q_values(scores: Floats, decoy_scores: Floats, decoy_weights: Floats) -> Floats:
    """For each score, the lowest share of chance hits among the transfers of any list with it."""
    order, decoy_order = np.argsort(-scores, kind="stable"), np.argsort(-decoy_scores)
    falling = -scores[order]
    decoys = np.append(0, np.cumsum(decoy_weights[decoy_order]))
    false = decoys[np.searchsorted(-decoy_scores[decoy_order], falling, "right")]
    rates = false / np.searchsorted(falling, falling, "right")
    q = np.empty(len(scores))
    q[order] = np.minimum.accumulate(np.minimum(rates, 1)[::-1])[::-1]
    return q
