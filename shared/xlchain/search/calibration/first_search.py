"""The quick search of a sample of the run, from which the main search is calibrated."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import NONE, Array
from xlchain.search.calibration.calibration import Calibration, Searched, is_sure, learn
from xlchain.search.calibration.run_priors import ADDUCTS_ON_TRIAL, learn_adducts
from xlchain.search.engine import Engine, Parameters
from xlchain.search.queries.batches import Batch, Origin, PreparedPrecursor
from xlchain.search.queries.spool import in_batches
from xlchain.search.ranking.description import Results, matched_hypotheses
from xlchain.search.settings import SearchSettings

_Packed = tuple[Batch, list[Origin]]
FIRST_SEARCH_PPM = 20.0
_QUICK_AND_SURE: dict[str, Any] = {"ranking": "evidence", "min_partial_score": 10.0}
_PAIR_SCORE_PER_DECADE = 13.0
"""Of peptides in the table: about what the best random pair reaches. Weaker pairs are seldom sure,
and looking for them takes most of a search's time."""
_FEWEST_SINGLES, _MOST_TRIED_WITH_ADDUCTS = 8, 300


def search_batches(
    engine: Engine, batches: Iterator[_Packed], parameters: Parameters, calibration: Calibration
) -> Iterator[Searched]:
    def work(packed: _Packed) -> Searched:
        batch = calibration.corrected(*packed, parameters.kinds)
        return batch, packed[1], engine.search(batch, parameters)

    return engine.each(work, batches)


def calibrate(
    engine: Engine, sample: Sequence[PreparedPrecursor], kinds: Set[int], settings: SearchSettings
) -> Calibration:
    quick = quick_settings(settings, len(engine.database.mass))
    wide = engine.parameters(_widened(quick), kinds)
    searched = list(search_batches(engine, in_batches(sample), wide, Calibration()))
    calibration = learn(searched, wide)
    singles = sum(np.count_nonzero(_is_sure_single(results)) for _, _, results in searched)
    if not settings.spectra.adducts or singles < _FEWEST_SINGLES:
        return calibration
    sure = np.concatenate([is_sure(results) for _, _, results in searched])
    unsure = list(itertools.compress(sample, ~sure))
    stride = len(unsure) // _MOST_TRIED_WITH_ADDUCTS + 1
    narrow = engine.parameters(quick, kinds)
    sighted = _sighted_adducts(engine, unsure[::stride], narrow, calibration)
    return calibration.with_adducts(learn_adducts(sighted, singles / stride))


def quick_settings(settings: SearchSettings, peptides: int) -> SearchSettings:
    floor = _PAIR_SCORE_PER_DECADE * math.log10(peptides + 1)
    scores = dataclasses.replace(settings.scores, min_crosslink_score=floor, **_QUICK_AND_SURE)
    return dataclasses.replace(settings, scores=scores)


def _widened(settings: SearchSettings) -> SearchSettings:
    """Enough to find an uncorrected run's matches."""
    tolerance = settings.spectra.precursor_tolerance
    wide = Tolerance(ppm=max(tolerance.ppm, FIRST_SEARCH_PPM)) if tolerance.ppm else tolerance
    spectra = dataclasses.replace(settings.spectra, precursor_tolerance=wide)
    return dataclasses.replace(settings, spectra=spectra)


def _sighted_adducts(
    engine: Engine,
    precursors: Sequence[PreparedPrecursor],
    parameters: Parameters,
    calibration: Calibration,
) -> list[tuple[int, int]]:
    """Each with its peptide. Single peptides are enough to show them, and cost little."""
    parameters.strategies["is_used"] = False
    on_trial = calibration.with_adducts(ADDUCTS_ON_TRIAL)
    on_trial.inform(parameters)
    sighted: list[tuple[int, int]] = []
    for batch, _, results in search_batches(engine, in_batches(precursors), parameters, on_trial):
        sure = _is_sure_single(results)
        adducts, peptides = matched_hypotheses(batch, results)["adduct"], results.sides["peptide"]
        sighted += zip(adducts[sure].tolist(), peptides[sure, 0].tolist(), strict=True)
    return sighted


def _is_sure_single(results: Results) -> Array:
    return is_sure(results) & (results.sides["peptide"][:, 1] == NONE)
