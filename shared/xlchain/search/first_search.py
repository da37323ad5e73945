"""The quick search of a sample of the run, from which the main search is calibrated."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlchain.chemistry.tolerance import Tolerance
from xlchain.search.batches import Origin, Ready
from xlchain.search.calibration import Calibration, Searched, is_sure, learn
from xlchain.search.engine import Engine
from xlchain.search.habits import ADDUCTS_ON_TRIAL, learn_adducts
from xlchain.search.ranking import Results, matched_guesses
from xlchain.search.records import NONE, Array, Batch, Rules
from xlchain.search.rules import with_settings
from xlchain.search.settings import SearchSettings
from xlchain.search.spool import in_batches

_Packed = tuple[Batch, list[Origin]]
FIRST_SEARCH_PPM = 20.0
_QUICK_AND_SURE: dict[str, Any] = {"ranking": "evidence", "min_partial_score": 10.0}
_PAIR_SCORE_PER_DECADE = 13.0
"""Of peptides in the table: about what the best random pair reaches. Weaker pairs are seldom sure,
and looking for them takes most of a search's time."""
_FEWEST_SINGLES, _MOST_TRIED_WITH_ADDUCTS = 8, 300


def search_batches(
    engine: Engine, batches: Iterator[_Packed], rules: Rules, calibration: Calibration
) -> Iterator[Searched]:
    def work(packed: _Packed) -> Searched:
        batch = calibration.corrected(*packed, rules)
        return batch, packed[1], engine.search(batch, rules)

    return engine.each(work, batches)


def calibrate(
    engine: Engine, sample: Sequence[Ready], rules: Rules, settings: SearchSettings
) -> Calibration:
    quick = _quick(settings, len(engine.database.peptides.mass))
    wide = with_settings(rules, engine.database, engine.links, _widened(quick))
    searched = list(search_batches(engine, in_batches(sample), wide, Calibration()))
    calibration = learn(searched, wide)
    singles = sum(np.count_nonzero(_is_sure_single(results)) for _, _, results in searched)
    if not settings.spectra.adducts or singles < _FEWEST_SINGLES:
        return calibration
    sure = np.concatenate([is_sure(results) for _, _, results in searched])
    unsure = list(itertools.compress(sample, ~sure))
    stride = len(unsure) // _MOST_TRIED_WITH_ADDUCTS + 1
    narrow = with_settings(rules, engine.database, engine.links, quick)
    sighted = _sighted_adducts(engine, unsure[::stride], narrow, calibration)
    return calibration.with_adducts(learn_adducts(sighted, singles / stride))


def _quick(settings: SearchSettings, peptides: int) -> SearchSettings:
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
    engine: Engine, precursors: Sequence[Ready], rules: Rules, calibration: Calibration
) -> list[tuple[int, int]]:
    """Each with its peptide. Single peptides are enough to show them, and cost little."""
    rules.limits["strategies"] = False
    on_trial = calibration.with_adducts(ADDUCTS_ON_TRIAL)
    on_trial.inform(rules)
    sighted: list[tuple[int, int]] = []
    for batch, _, results in search_batches(engine, in_batches(precursors), rules, on_trial):
        sure = _is_sure_single(results)
        adducts, peptides = matched_guesses(batch, results)["adduct"], results.sides["peptide"]
        sighted += zip(adducts[sure].tolist(), peptides[sure, 0].tolist(), strict=True)
    return sighted


def _is_sure_single(results: Results) -> Array:
    return is_sure(results) & (results.sides["peptide"][:, 1] == NONE)
