"""Recalibration: a run's mass errors, learned from the sure matches of a quick first search.

Precursor errors are followed over m/z and time, and fragment errors over m/z. A curve is used only
where it predicts held-out matches better than a constant does. Every product serves, since enriched
samples hold few linear peptides.
"""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlchain.chemistry.masses import PPM, PROTON
from xlchain.kernels import NONE, Array
from xlchain.odds import probability
from xlchain.search.calibration.curves import Curve, fit_curves, spread_of
from xlchain.search.calibration.run_priors import RunPriors, learn_picks, learn_shares
from xlchain.search.database.peptides import PARENT_BITS
from xlchain.search.engine import Parameters
from xlchain.search.queries.batches import Batch, Origin
from xlchain.search.queries.hypotheses import HYPOTHESIS
from xlchain.search.ranking.description import Results, matched_hypotheses
from xlchain.search.ranking.priors import OUTCOMES, UNEXPLAINED, UNKNOWN_PARTNER

Searched = tuple[Batch, Sequence[Origin], Results]
_SURE_SCORE = 4.0
"""Odds of about 55 to 1."""
_FEWEST_FOR_CONSTANT, _FEWEST_FOR_CURVE = 8, 50
_FRAGMENTS_PER_MATCH = 5
_CURVE_MUST_GAIN = 0.95
_LEAST_PRECURSOR_SPREAD, _LEAST_FRAGMENT_SPREAD = 0.5, 1.5
_SPREAD_PRIOR_MATCHES, _WIDEST_USUAL_SPREAD = 5, 10.0


@dataclass(frozen=True)
class Correction:
    """Errors in ppm, as the sum of a curve over each variable."""

    method: str = "none"
    points: int = 0
    curves: tuple[Curve, ...] = ()
    spread_ppm: float | None = None
    median_ppm: float | None = None

    def factor(self, *variables: Array) -> Array:
        """What measured values are divided by."""
        error = sum((curve(x) for curve, x in zip(self.curves, variables, strict=False)), start=0.0)
        return 1 + PPM * np.asarray(error)

    def recorded(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "curves"}


@dataclass(frozen=True)
class Calibration:
    precursor: Correction = Correction()
    fragment: Correction = Correction()
    priors: RunPriors = dataclasses.field(default_factory=RunPriors)
    weights: Array | None = None
    """Of the fragment model, as the run adapts it."""

    def corrected(self, batch: Batch, origins: Sequence[Origin], kinds: Array) -> Batch:
        hypotheses, precursors = batch.hypotheses.copy(), batch.precursors
        times = np.repeat(
            _times(origins), precursors["end_hypothesis"] - precursors["first_hypothesis"]
        )
        protons = hypotheses["charge"] * PROTON
        mz = (hypotheses["raw_mass"] + protons) / hypotheses["charge"]
        hypotheses["mass"] = mz / self.precursor.factor(mz, times) * hypotheses["charge"] - protons
        factor = np.where(_is_calibrated(batch, kinds), self.fragment.factor(batch.mz), 1.0)
        return self.priors.applied(batch._replace(hypotheses=hypotheses, mz=batch.mz / factor))

    def inform(self, parameters: Parameters) -> None:
        """Tells the ranking how close true matches lie, and how common each product is."""
        parameters.priors["shares"] = self.priors.shares
        self.priors.shifts.inform(parameters)
        if self.weights is not None:
            parameters.weights[:] = self.weights
        if (spread := self.precursor.spread_ppm) is not None:
            usual, points = parameters.priors["precursor_spread"] / PPM, self.precursor.points
            # A very wide tolerance says nothing of an instrument that proves to be accurate.
            usual = min(usual, max(_WIDEST_USUAL_SPREAD, 2 * spread))
            blend = (points * spread + _SPREAD_PRIOR_MATCHES * usual) / (
                points + _SPREAD_PRIOR_MATCHES
            )
            parameters.priors["precursor_spread"] = max(blend, _LEAST_PRECURSOR_SPREAD) * PPM
        if (spread := self.fragment.spread_ppm) is not None:
            fine = parameters.kinds["resolves_isotopes"] & ~parameters.kinds["is_ms3"]
            parameters.kinds["spread_ppm"][fine] = max(spread, _LEAST_FRAGMENT_SPREAD) * PPM
            parameters.kinds["spread_daltons"][fine] = 0.0

    def recorded(self) -> dict[str, Any]:
        return {"precursor": self.precursor.recorded(), "fragment": self.fragment.recorded()}

    def __str__(self) -> str:
        parts = [
            f"{name} errors: not corrected, too few sure matches"
            if each.method == "none"
            else f"{name} errors: {each.method} correction of about {each.median_ppm:+.1f} ppm "
            f"from {each.points} matches, spread {each.spread_ppm:.1f} ppm"
            for name, each in (("precursor", self.precursor), ("fragment", self.fragment))
        ]
        return "; ".join(parts)


def is_sure(results: Results) -> Array:
    matches = results.matches
    is_whole = (matches["link"] != NONE) & (matches["outcome"] != UNKNOWN_PARTNER)
    return is_whole & (matches["score"] >= _SURE_SCORE)


def is_unshifted(results: Results) -> Array:
    return (results.sides["peptide"] >> PARENT_BITS <= 0).all(axis=1)


def learn(searched: Iterable[Searched], parameters: Parameters) -> Calibration:
    precursor_rows, fragment_rows = [np.zeros((3, 0))], [np.zeros((2, 0))]
    all_hypotheses, outcomes = [np.zeros(0, HYPOTHESIS)], [np.zeros((0, len(OUTCOMES)))]
    for batch, origins, results in searched:
        matches, precursors, scans = results.matches, batch.precursors, batch.scans
        sure = is_sure(results) & is_unshifted(results)  # a shift may be there to suit an error
        hypotheses = matched_hypotheses(batch, results)[sure]
        all_hypotheses.append(hypotheses)
        outcomes.append(_outcome_chances(results, parameters))
        mz = hypotheses["raw_mass"] / hypotheses["charge"] + PROTON
        error = (hypotheses["raw_mass"] - matches["mass"][sure]) / hypotheses["charge"] / mz / PPM
        precursor_rows.append(np.array([error, mz, _times(origins)[sure]]))
        scan_is_sure = np.repeat(sure, precursors["end_scan"] - precursors["first_scan"])
        used = np.repeat(scan_is_sure, scans["end_raw"] - scans["first_raw"])
        used &= _is_calibrated(batch, parameters.kinds) & ~np.isnan(results.fragment_error)
        fragment_rows.append(np.array([results.fragment_error[used] / PPM, batch.mz[used]]))
    error, mz, times = np.hstack(precursor_rows)
    precursor = _correction(error, [mz] if np.isnan(times).any() else [mz, times], 1)
    error, mz = np.hstack(fragment_rows)
    picks, shares = learn_picks(np.concatenate(all_hypotheses)), learn_shares(np.vstack(outcomes))
    priors = RunPriors(picks, shares=shares)
    return Calibration(precursor, _correction(error, [mz], _FRAGMENTS_PER_MATCH), priors)


def _outcome_chances(results: Results, parameters: Parameters) -> Array:
    """By spectrum and outcome. A match that is wrong may still hold one peptide that is right."""
    matches, shares = results.matches, parameters.priors["shares"]
    prior = shares[UNKNOWN_PARTNER] / shares[UNEXPLAINED] / parameters.priors["linkable_count"]
    is_right = probability(matches["score"]) * (matches["link"] != NONE)
    has_one_right = probability(results.sides["evidence"].max(axis=1) + np.log(prior))
    chances = np.zeros((len(matches), len(OUTCOMES)))
    chances[:, UNKNOWN_PARTNER] = (1 - is_right) * has_one_right
    chances[:, UNEXPLAINED] = (1 - is_right) * (1 - has_one_right)
    chances[np.arange(len(matches)), matches["outcome"]] += is_right
    return chances


def _times(origins: Sequence[Origin]) -> Array:
    return np.array([origin.rt_seconds for origin in origins], float)


def _is_calibrated(batch: Batch, kinds: Array) -> Array:
    """The peaks of high-resolution MS2 scans; an ion trap's errors are another analyser's."""
    kinds = kinds[["resolves_isotopes", "is_ms3"]]
    is_fine = (kinds["resolves_isotopes"] & ~kinds["is_ms3"])[batch.scans["kind"]]
    return np.repeat(is_fine, batch.scans["end_raw"] - batch.scans["first_raw"])


def _correction(errors: Array, variables: list[Array], points_per_match: int) -> Correction:
    if len(errors) < _FEWEST_FOR_CONSTANT * points_per_match:
        return Correction(points=len(errors))
    median = round(float(np.median(errors)), 3)
    method, curves, residuals = "constant", [Curve(values=(median,))], errors - median
    if len(errors) >= _FEWEST_FOR_CURVE * points_per_match:
        held_out = _held_out_residuals(errors, variables)
        if np.abs(held_out).mean() < _CURVE_MUST_GAIN * np.abs(residuals).mean():
            method, curves, residuals = "nonlinear", fit_curves(variables, errors), held_out
    return Correction(method, len(errors), tuple(curves), round(spread_of(residuals), 3), median)


def _held_out_residuals(errors: Array, variables: list[Array]) -> Array:
    residuals = errors.copy()
    for half in (0, 1):
        taught, held = slice(half, None, 2), slice(1 - half, None, 2)
        curves = fit_curves([x[taught] for x in variables], errors[taught])
        residuals[held] -= sum(curve(x[held]) for curve, x in zip(curves, variables, strict=True))
    return residuals
