"""Fits the fragment model to public spectra, and writes its data file.

    python -m fitting.fragment_model

The odds of seeing an ion are fitted to the ions of sure matches. What a peak says is fitted by
telling those from the ions of random peptides in the same spectra. HCD comes first, and each other
kind of scan moves away from it only as far as its own spectra demand.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import optimize, sparse, special

from fitting.examples import RANDOM_PER_TRUE, Ions, SearchedSet, random_peptides
from fitting.sets import SETS
from xlchain.kernels import Array
from xlchain.search.calibration.adaptation import fit_logistic, hidden_states
from xlchain.search.queries.scan_kinds import MODELS
from xlchain.search.ranking import fragment_model
from xlchain.search.ranking.observations import log_odds_of
from xlchain.search.ranking.terms import FAMILIES, NAMES, TERMS

_SEARCH_ROUNDS, _FIT_ROUNDS, _PASSES = 2, 4, 5
_PLAIN_START = {"kind: ": -1.0, "shared by length: ": -4.5}
"""The weights of the terms that begin so, before any data."""
_SPREADS = {"kind: ": 1.5, "length": 1.0, "ladder": 1.0, "shared": 1.0, "residue": 0.4}
_USUAL_SPREAD, _SLOPE_SPREAD, _SHARE_BEYOND_HCD = 0.5, 0.15, 0.6
"""How far a weight is expected to lie from where it starts, as standard deviations."""
_AS_IN_HCD_AT_LOW_RESOLUTION = ("residue", "cleavage", "ladder", "shared")
_ETD_BEFORE_PROLINE = math.log(0.01)
"""The ring of proline holds both fragments together."""
_SCALE_CLASSES = (-1.5, -0.5, 0.5)


def terms_that_begin(*starts: str) -> Array:
    return np.array([name.startswith(starts) for name in NAMES])


def with_values(base: Array, values: Mapping[str, float]) -> Array:
    base = base.copy()
    for start, value in values.items():
        base[terms_that_begin(start)] = value
    return base


def plain_weights() -> Array:
    return with_values(np.zeros(TERMS), _PLAIN_START)


def fit_all(sets: Iterable[Ions]) -> Array:
    """By kind of scan and term."""
    ions, spreads = _pooled(sets), with_values(np.full(TERMS, _USUAL_SPREAD), _SPREADS)
    spreads[[", by odds" in name for name in NAMES]] = _SLOPE_SPREAD
    fitted = {"HCD": _fit(_of_model(ions, "HCD"), plain_weights(), spreads)}
    for model in MODELS[1:]:
        usual = _start_of(model, fitted)
        fitted[model] = _fit(_of_model(ions, model), usual, spreads * _SHARE_BEYOND_HCD)
    return np.array([fitted[model] for model in MODELS])


def _start_of(model: str, fitted: Mapping[str, Array]) -> Array:
    hcd = fitted["HCD"]
    if model == "ion trap":
        return np.where(terms_that_begin(*_AS_IN_HCD_AT_LOW_RESOLUTION), hcd, plain_weights())
    if model == "ETD":
        start = np.where(terms_that_begin("ladder", "shared"), hcd, plain_weights())
        start[[name.endswith("before P") for name in NAMES]] = _ETD_BEFORE_PROLINE
        return start
    return fitted["ion trap"] if model == "MS3" else hcd


def _pooled(sets: Iterable[Ions]) -> Ions:
    true: list[Array] = []
    random: list[Array] = []
    importance = [np.zeros(0)]
    for each in sets:
        for ions, listed in ((each.true, true), (each.random, random)):
            listed.append(ions.copy())
            listed[-1]["example"] += sum(map(len, importance))
        importance.append(each.importance)
    return Ions(*map(np.concatenate, (true, random, importance)))


def _of_model(ions: Ions, model: str) -> Ions:
    true, random = (each[each["model"] == MODELS.index(model)] for each in ions[:2])
    return Ions(true, random, ions.importance)


def _fit(ions: Ions, usual: Array, spreads: Array) -> Array:
    weights, true = usual.copy(), ions.true
    for turn in range(_FIT_ROUNDS if len(true) else 0):
        scale, seen = hidden_states(weights, true)
        log_odds = log_odds_of(weights, true) + scale
        data = true["seen"], log_odds, seen, ions.importance[true["example"]]
        fit_logistic(weights, usual, spreads, data, _PASSES)
        if turn % 2 == 0:
            weights = _fit_peaks(weights, usual, spreads, ions, scale)
    return weights


def _fit_peaks(weights: Array, usual: Array, spreads: Array, ions: Ions, scale: Array) -> Array:
    """The odds that an ion with a peak is a true one are its prior odds times its ratio."""
    both = np.concatenate([ions.true, ions.random])
    is_true, importance = np.arange(len(both)) < len(ions.true), ions.importance[both["example"]]
    scales = np.zeros((len(ions.importance), 1 << 7))
    scales[ions.true["example"], ions.true["part"]] = scale
    scale = scales[both["example"], both["part"]]
    prior = _prior_log_odds(both, scale, is_true, importance)
    met = both["isotope_share"] > 0
    both, is_true, importance, prior = both[met], is_true[met], importance[met], prior[met]
    log_odds = log_odds_of(weights, both) + scale[met]
    expected = log_odds.clip(fragment_model.LEAST_LOG_ODDS, fragment_model.MOST_LOG_ODDS)
    typical = _design(both["peak"]) + sparse.diags(expected) @ _design(both["slope"])
    shared, log_accident = _design(both["shared"]), np.log(both["accident"])
    base, prior = log_odds + np.log(both["isotope_share"]), prior - np.logaddexp(0, log_odds)
    is_free = np.arange(TERMS) >= FAMILIES["peak of kind"].start

    def loss(scaled: Array) -> tuple[float, Array]:
        trial = usual + scaled * spreads
        log_shared = shared @ trial
        gain = base + typical @ trial - np.logaddexp(log_accident, log_shared)
        z = prior + np.logaddexp(0, gain)
        pull = importance * (special.expit(z) - is_true) * special.expit(gain)
        slope = typical.T @ pull - shared.T @ (pull * special.expit(log_shared - log_accident))
        misfit = importance @ np.logaddexp(0, np.where(is_true, -z, z))
        return misfit + scaled @ scaled / 2, slope * spreads + scaled

    start = (weights - usual) / spreads * is_free
    best = optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 150}).x
    return np.where(is_free, usual + best * spreads, weights)


def _prior_log_odds(ions: Array, scale: Array, is_true: Array, importance: Array) -> Array:
    """That an ion is a true one, before its peak is looked at: true ladders are longer, say."""
    ladders = FAMILIES["ladder"]
    of_ladder = ions["seen"][:, list(FAMILIES).index("ladder")] - ladders.start
    by_scale = TERMS + of_ladder * (len(_SCALE_CLASSES) + 1) + np.digitize(scale, _SCALE_CLASSES)
    terms = np.column_stack([by_scale, ions["seen"]])
    weights, start = np.zeros(by_scale.max() + 1), -math.log(RANDOM_PER_TRUE)
    data = terms, np.full(len(ions), start), is_true, importance
    fit_logistic(weights, weights.copy(), 2.0, data, _PASSES)
    return start + weights[terms].sum(axis=1)


def _design(terms: Array) -> sparse.csr_matrix:
    starts = np.arange(len(terms) + 1) * terms.shape[1]
    return sparse.csr_matrix((np.ones(terms.size), terms.ravel(), starts), (len(terms), TERMS))


def peptides_by_model(ions: Ions) -> dict[str, int]:
    return {
        model: round(ions.importance[np.unique(_of_model(ions, model).true["example"])].sum())
        for model in MODELS
    }


def write_weights(weights: Array, peptides: Mapping[str, int]) -> None:
    counts = ", ".join(f"{model} {count}" for model, count in peptides.items())
    lines = [
        "# Written by python -m fitting.fragment_model. search/ranking/terms.py defines the terms.",
        f"# Distinct peptides that were fitted: {counts}.",
        "\t".join(["term", *MODELS]),
        *(
            "\t".join([name, *(f"{w:z.2f}" for w in row)])
            for name, row in zip(NAMES, weights.T, strict=True)
        ),
    ]
    fragment_model.WEIGHTS_FILE.write_text("\n".join(lines) + "\n", encoding="utf-8")
    fragment_model.fitted_weights.cache_clear()


def fit_sets() -> tuple[Array, dict[str, Ions]]:
    """The present weights find the first round's sure matches, and each fit the next round's."""
    others, searched = random_peptides(), {each.name: SearchedSet(each) for each in SETS}
    weights = fragment_model.fitted_weights()
    for _ in range(_SEARCH_ROUNDS):
        ions = {name: each.ions(weights, others) for name, each in searched.items()}
        weights = fit_all(ions.values())
    return weights, ions


def main() -> None:
    weights, ions = fit_sets()
    for name, each in ions.items():
        print(name, {model: count for model, count in peptides_by_model(each).items() if count})
    write_weights(weights, peptides_by_model(_pooled(ions.values())))


if __name__ == "__main__":
    main()
