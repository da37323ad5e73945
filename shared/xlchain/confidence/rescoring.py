"""A learned score: logistic regression of confident targets against decoys, in a few rounds.

A model that has seen a peptide among the confident targets would favour it again, right or wrong,
and no decoy would show that. So peptides, not rows, are dealt into folds, a decoy with its target,
and a pair is scored by a model that saw no row with a peptide of either one's fold:

            fold of beta
            0  1  2  3          x  the rows to score
         0  t  .  t  .          t  the rows to train on
    alpha 1 .  .  .  x          .  rows that share a fold with x
         2  t  .  t  .
         3  .  x  .  .

Folds come from a hash and samples from a seed, so equal input gives equal scores.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from xlchain.confidence.features import feature_matrix
from xlchain.confidence.matches import Matches
from xlchain.confidence.qvalues import TT, Counts
from xlchain.odds import probability

FEWEST_EXAMPLES = 100
"""Of confident targets, and of decoys."""
_FOLDS = 7
_ROUNDS = 3
_TRAINING_FDR = 0.05
_MOST_TRAINING_ROWS = 20_000
_EXAMPLES_PER_BEND = 150
_MOST_BENDS = 2
_RIDGE = 3.0
_NEWTON_STEPS = 25
_CONVERGED = 0.1
_LEAST_SPREAD = 0.02
_SEED = 1


def learned_score(
    matches: Matches, rows: np.ndarray, start: np.ndarray, extra: Sequence[str]
) -> np.ndarray | None:
    """Log odds for `rows`, whose fixed scores are `start`. None where examples are too few."""
    decoys, between = matches.decoys[rows], matches.between[rows]
    usable = matches.counted[rows] & ~matches.of_product("noncovalent")[rows]
    confident = usable.copy()
    confident[usable] = _confident(start[usable], decoys[usable], between[usable])
    examples = min(int(confident.sum()), int((usable & (decoys != TT)).sum()))
    if examples < FEWEST_EXAMPLES:
        return None
    bends = min(_MOST_BENDS, examples // _EXAMPLES_PER_BEND)
    features = feature_matrix(matches, rows, extra, confident, bends)
    score = np.empty(len(rows))
    random, guesses = np.random.default_rng(_SEED), np.zeros((_ROUNDS, features.shape[1]))
    for held_out, others in folds(matches.compositions[rows]):
        training = np.flatnonzero(others & usable)
        if len(training) > _MOST_TRAINING_ROWS:
            training = np.sort(random.choice(training, _MOST_TRAINING_ROWS, replace=False))
        own = features[training], start[training], decoys[training], between[training]
        weights = _train(*own, guesses)
        if weights is None:
            return None
        score[held_out] = features[held_out] @ weights
    return score


def folds(compositions: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Masks of the rows to score, and of the rows that share no peptide with them."""
    low, high = np.sort(compositions % _FOLDS, axis=1).T.astype(np.int8)
    for a in range(_FOLDS):
        for b in range(a, _FOLDS):
            if (held_out := (low == a) & (high == b)).any():
                yield held_out, (low != a) & (low != b) & (high != a) & (high != b)


def _confident(score: np.ndarray, decoys: np.ndarray, between: np.ndarray) -> np.ndarray:
    passes = np.zeros(len(score), bool)
    for members in (between, ~between):
        counts = Counts.of(score[members], decoys[members], np.ones(members.sum(), bool))
        passes[members] = counts.q_values(counts.false_targets("td-dd") + 1) <= _TRAINING_FDR
    return passes & (decoys == TT)


def _train(
    features: np.ndarray,
    score: np.ndarray,
    decoys: np.ndarray,
    between: np.ndarray,
    guesses: np.ndarray,
) -> np.ndarray | None:
    """`guesses` are each round's weights in the last fold. They only shorten the way."""
    weights = None
    for guess in guesses:
        confident = _confident(score, decoys, between)
        if not confident.any() or not decoys.any():
            break
        examples = confident | (decoys != TT)
        weights = guess[:] = _logistic_regression(features[examples], confident[examples], guess)
        score = features @ weights.astype(features.dtype)
    return weights


def _logistic_regression(x: np.ndarray, y: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """By Newton's method, with a ridge that keeps the weights of small samples modest."""

    signs = 1 - 2 * y

    def loss_at(weights: np.ndarray) -> tuple[float, np.ndarray]:
        z = (x @ weights.astype(x.dtype)).astype(float)
        return np.logaddexp(0, z * signs).sum() + _RIDGE * weights @ weights / 2, z

    weights = np.zeros(x.shape[1]) if start is None else start
    loss, z = loss_at(weights)
    for _ in range(_NEWTON_STEPS):
        p = probability(z)
        gradient = (p - y).astype(x.dtype) @ x + _RIDGE * weights
        # Most examples are so plain that they do not bear on the curvature.
        spread = np.sqrt(p * (1 - p)).astype(x.dtype)
        weighted = x[spread > _LEAST_SPREAD] * spread[spread > _LEAST_SPREAD, None]
        step = np.linalg.solve(weighted.T @ weighted + _RIDGE * np.eye(len(weights)), gradient)
        while gradient @ step > _CONVERGED and (tried := loss_at(weights - step))[0] > loss:
            step /= 2
        weights = weights - step
        if gradient @ step <= _CONVERGED:
            break
        loss, z = tried
    return weights
