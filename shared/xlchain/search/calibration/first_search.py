"""The quick search of a sample of the run, from which the main search is calibrated."""

import dataclasses
import math
from collections.abc import Iterator, Sequence, Set
from typing import Any

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.search.calibration.calibration import Calibration, Searched, is_sure, learn
from xlchain.search.calibration.shift_rates import learn_rates
from xlchain.search.engine import Engine, Parameters
from xlchain.search.queries.batches import Batch, Origin, PreparedPrecursor
from xlchain.search.queries.spool import in_batches
from xlchain.search.settings import SearchSettings

_Packed = tuple[Batch, list[Origin]]
FIRST_SEARCH_PPM = 20.0
_QUICK_AND_SURE: dict[str, Any] = {"ranking": "evidence", "min_partial_score": 10.0}
_PAIR_SCORE_PER_DECADE = 13.0
"""Of peptides in the table: about what the best random pair reaches. Weaker pairs are seldom sure,
and looking for them takes most of a search's time."""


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
    if not (searched and engine.scope.is_on):
        return calibration
    sides = np.concatenate([results.sides[is_sure(results)] for _, _, results in searched])
    priors = dataclasses.replace(calibration.priors, shifts=learn_rates(sides, engine.scope.shifts))
    return dataclasses.replace(calibration, priors=priors)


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
