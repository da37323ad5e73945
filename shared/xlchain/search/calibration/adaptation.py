"""Adapting the fragment model to a run: which kinds of ion its sure matches show, and how often.

Collision energy, linker and converter all change that. The run's precursors fall into two halves
by mass, and each half is scored with weights that were fitted on the other. So no match is scored
by a model that has seen it.
"""

from collections.abc import Sequence

import numpy as np

from xlchain.kernels import Array
from xlchain.search.ranking.fragment_model import HALVES, LOG_SCALES
from xlchain.search.ranking.observations import (
    evidence_by_scale,
    log_odds_of,
    parts_of,
    peak_ratios,
)
from xlchain.search.ranking.terms import FAMILIES

_ADAPTED = ("kind", "length", "ladder")
_RUN_SPREAD = 0.35
"""How far one of these weights is expected to differ in a run, as a standard deviation."""
_RUN_ROUNDS, _PASSES = 2, 3
_LONGEST_STEP = 1.0


def adapted_weights(weights: Array, examples: Array, ions: Array) -> Array:
    """By half, kind of scan and term."""
    adapted, halves = np.array([weights] * HALVES), examples["half"][ions["example"]]
    for half in range(HALVES):
        for model in np.unique(ions["model"]):
            taught = ions[(halves != half) & (ions["model"] == model)]
            for _ in range(_RUN_ROUNDS if len(taught) else 0):
                own = adapted[half, model]
                scale, seen = hidden_states(own, taught)
                offset = log_odds_of(own, taught) + scale
                terms = taught["seen"][:, [list(FAMILIES).index(name) for name in _ADAPTED]]
                fit_logistic(own, weights[model], _RUN_SPREAD, (terms, offset, seen, 1.0), _PASSES)
    return adapted


def hidden_states(weights: Array, ions: Array) -> tuple[Array, Array]:
    """Each ion's expected log scale, and the chance that it is seen and not met by accident."""
    parts = parts_of(ions)
    evidence = evidence_by_scale(weights, ions, parts)
    belief = np.exp(evidence - evidence.max(axis=0))
    scale = (np.dot(LOG_SCALES, belief) / belief.sum(axis=0))[parts]
    log_odds = log_odds_of(weights, ions) + scale
    odds = np.exp(log_odds) * peak_ratios(weights, ions, log_odds[None])[0]
    return scale, odds / (1 + odds)


def fit_logistic(
    weights: Array,
    usual: Array,
    spread: float | Array,
    data: Sequence[Array | float],
    passes: int,
) -> None:
    """Improves `weights` in place, one family at a time, with a normal prior around `usual`.

    `data` are each example's terms, its present log odds, its outcome and its importance.
    """
    terms, log_odds, outcome, importance = map(np.asarray, data)
    families = np.ascontiguousarray(terms.T, np.intp)
    for _ in range(passes):
        for family in families:
            chance, used = 1 / (1 + np.exp(-log_odds)), slice(family.min(), family.max() + 1)
            pull = np.bincount(family, importance * (outcome - chance), len(weights))
            firmness = np.bincount(family, importance * chance * (1 - chance), len(weights))
            step = (pull + (usual - weights) / spread**2) / (firmness + 1 / spread**2)
            step = step.clip(-_LONGEST_STEP, _LONGEST_STEP)
            weights[used] += step[used]
            log_odds = log_odds + step[family]
