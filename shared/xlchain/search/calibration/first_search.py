"""The quick search of a sample of the run, from which the main search is calibrated."""

import dataclasses
from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.kernels import Array
from xlchain.search.calibration.adaptation import adapted_weights
from xlchain.search.calibration.calibration import Calibration, Searched, is_sure, learn
from xlchain.search.calibration.shift_rates import learn_rates
from xlchain.search.candidates.lists import score_floor
from xlchain.search.engine import Engine, Parameters
from xlchain.search.queries.batches import Batch, Origin, PreparedPrecursor
from xlchain.search.queries.spool import in_batches
from xlchain.search.ranking.fragment_model import fitted_weights
from xlchain.search.ranking.observations import examples_of, joined
from xlchain.search.settings import ScoreSettings, SearchSettings

_Packed = tuple[Batch, list[Origin]]
FIRST_SEARCH_PPM = 20.0
_MOST_EXAMPLES = 400
_QUICK_AND_SURE: dict[str, Any] = {"ranking": "evidence", "min_partial_score": 10.0}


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
    scores = dataclasses.replace(settings.scores, ranking="evidence")
    wide = engine.parameters(_widened(dataclasses.replace(settings, scores=scores)), kinds)
    searched = list(search_batches(engine, in_batches(sample), wide, Calibration()))
    calibration = learn(searched, wide)
    if searched and engine.scope.is_on:
        sides = np.concatenate([results.sides[is_sure(results)] for _, _, results in searched])
        shifts = learn_rates(sides, engine.scope.shifts)
        priors = dataclasses.replace(calibration.priors, shifts=shifts)
        calibration = dataclasses.replace(calibration, priors=priors)
    if settings.scores.ranking != "evidence":
        return calibration
    calibration.inform(wide)
    observed = joined(_observe_sure(engine, searched, wide, calibration))
    return dataclasses.replace(calibration, weights=adapted_weights(fitted_weights(), *observed))


def _observe_sure(
    engine: Engine, searched: Sequence[Searched], parameters: Parameters, calibration: Calibration
) -> Iterator[tuple[Array, Array]]:
    """The examples and ions of one sure match of each peptide or pair."""
    known: set[tuple[int, ...]] = set()
    for batch, origins, results in searched:
        peptides, chosen = np.sort(results.sides["peptide"], axis=1), []
        for number in np.flatnonzero(
            is_sure(results) & (peptides[:, 1] < len(engine.database.mass))
        ):
            if (key := tuple(peptides[number])) not in known and len(known) < _MOST_EXAMPLES:
                known.add(key)
                chosen.append(number)
        if chosen:
            queries = engine.queries(
                calibration.corrected(batch, origins, parameters.kinds), parameters
            )
            examples = examples_of(engine.database, results, np.array(chosen))
            yield examples, engine.observe(queries, examples)


def quick_settings(settings: SearchSettings, peptides: int) -> SearchSettings:
    """For a search that wants only sure matches."""
    floor = score_floor(ScoreSettings(), peptides)
    scores = dataclasses.replace(settings.scores, min_crosslink_score=floor, **_QUICK_AND_SURE)
    return dataclasses.replace(settings, scores=scores)


def _widened(settings: SearchSettings) -> SearchSettings:
    """Enough to find an uncorrected run's matches."""
    tolerance = settings.spectra.precursor_tolerance
    wide = Tolerance(ppm=max(tolerance.ppm, FIRST_SEARCH_PPM)) if tolerance.ppm else tolerance
    spectra = dataclasses.replace(settings.spectra, precursor_tolerance=wide)
    return dataclasses.replace(settings, spectra=spectra)
