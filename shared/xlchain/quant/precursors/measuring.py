"""Intensities from MS1 features: each form of each ion, in each run.

The runs of one fraction are aligned. An ion gets the feature that it was identified on or, failing
that, the one found where it is expected. That finds a light or heavy twin as well.
"""

import dataclasses
import logging
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.formats.quantities.design import Design
from xlchain.formats.quantities.document import AlignedRun
from xlchain.quant.ions import NONE, Ions
from xlchain.quant.labelling import MIXED
from xlchain.quant.measurements import IDENTIFIED, MISSING, TRANSFERRED, Measurements
from xlchain.quant.precursors.alignment import (
    FEWEST_ANCHORS,
    Alignment,
    align,
    landmarks,
    unaligned,
)
from xlchain.quant.precursors.expectation import Expectation, Expected, MeasuredRun
from xlchain.quant.precursors.features import Features, features_in_table, features_of_csms
from xlchain.quant.precursors.transfer import Found, Sought, q_values, seek
from xlchain.quant.robust import Floats, Places, best_of_each
from xlchain.quant.settings import QuantSettings

_TWIN_SCATTER_SECONDS = 6.0
"""A deuterated form elutes some seconds before the light one."""
_SHOWN_ANCHORS = 150
_log = logging.getLogger(__name__)


class _Search(NamedTuple):
    """What was looked for in one run, and what it has."""

    run: MeasuredRun
    identified: Places
    """The feature of each ion and form, or NONE."""
    sought: Sought
    found: Found


def measure_precursors(
    ions: Ions, features: Mapping[str, Features], design: Design, settings: QuantSettings
) -> Measurements:
    runs: dict[str, MeasuredRun] = {}
    alignments: list[AlignedRun] = []
    fractions = [
        list(dict.fromkeys(entry.run for entry in design.entries if entry.fraction == fraction))
        for fraction in design.values("fraction")
    ]
    for names in fractions:
        aligned, described = _aligned(ions, features, names)
        runs |= aligned
        alignments += described
    signals, has_mixed = _signals(ions, list(runs.values())), _has_mixed(ions)
    searches = {}
    for names in fractions:
        expectation = Expectation(ions, [runs[name] for name in names])
        for number, name in enumerate(names):
            expected, is_wanted = expectation.in_run(number), np.isfinite(ions.mz)
            is_wanted[:, np.array(ions.forms) == MIXED] &= has_mixed
            if not (settings.transfer and name in features):
                is_wanted &= np.isin(np.arange(len(ions)), runs[name].csms.ion)[:, None]
            searches[name] = _search(ions, runs[name], expected, signals, is_wanted)
    limits = _least_scores(ions, list(searches.values()), settings.transfer_fdr)
    values = {name: _values(search, limits) for name, search in searches.items()}
    measured = _by_entry(ions, design, signals, values)
    return dataclasses.replace(measured, alignments=alignments)


def _aligned(
    ions: Ions, features: Mapping[str, Features], names: Sequence[str]
) -> tuple[dict[str, MeasuredRun], list[AlignedRun]]:
    """To the run with most identified features."""
    runs, marks, counts = {}, {}, {}
    for name in names:
        csms = ions.csms[name]
        own = features[name] if name in features else features_in_table(ions, csms)
        found = features_of_csms(own, ions, csms)
        if name in features and 2 * (found == NONE).sum() > len(found):
            _log.warning(
                "only %d of the %d matches of %s have a feature; check that the features are "
                "this run's",
                *((found != NONE).sum(), len(found), name),
            )
        identified = np.unique(found[found != NONE])
        runs[name] = MeasuredRun(own, csms, found, unaligned())
        marks[name], counts[name] = landmarks(own, identified), len(identified)
    reference = max(names, key=counts.__getitem__)
    fitted = {name: align(marks[name], marks[reference]) for name in names if name != reference}
    good = {name: each for name, each in fitted.items() if len(each.anchor_times) >= FEWEST_ANCHORS}
    for name in sorted((fitted.keys() - good.keys()) & features.keys()):
        _log.warning("%s shares too few features with %s to be aligned", name, reference)
    fitted[reference] = unaligned() if fitted else unaligned(_TWIN_SCATTER_SECONDS)
    if good:
        scatters = [(each.scatter_seconds, each.scatter_ppm) for each in good.values()]
        fitted[reference] = unaligned(*np.median(scatters, axis=0))
    for name, alignment in fitted.items():
        if len(ions.forms) > 1 and alignment.scatter_seconds < _TWIN_SCATTER_SECONDS:
            alignment = dataclasses.replace(alignment, scatter_seconds=_TWIN_SCATTER_SECONDS)
        runs[name] = runs[name]._replace(alignment=alignment)
    return runs, [_described(name, reference, each) for name, each in good.items()]


def _described(name: str, reference: str, alignment: Alignment) -> AlignedRun:
    some = slice(None, None, len(alignment.anchor_times) // _SHOWN_ANCHORS + 1)
    times, anchors = alignment.times, alignment.anchor_times
    columns = (
        *(times, times - alignment.reference_times),
        *(anchors[some], (anchors - alignment.anchor_reference_times)[some]),
    )
    scatter = round(alignment.scatter_seconds, 1)
    return AlignedRun(name, reference, scatter, *(each.round(1).tolist() for each in columns))


def _has_mixed(ions: Ions) -> bool:
    mixed = [place for place, form in enumerate(ions.forms) if form == MIXED]
    return any(np.isin(csms.form, mixed).any() for csms in ions.csms.values())


def _identified(ions: Ions, run: MeasuredRun, voltages: Floats | None = None) -> Places:
    """The strongest feature that each form of each ion was identified on, at the ion's voltage."""
    csm = np.flatnonzero((run.feature_of_csm != NONE) & (run.csms.form != NONE))
    if voltages is not None:
        apart = run.features.faims_voltage[run.feature_of_csm[csm]] - voltages[run.csms.ion[csm]]
        csm = csm[~(np.abs(apart) > 0)]
    ion, form, feature = run.csms.ion[csm], run.csms.form[csm], run.feature_of_csm[csm]
    best = best_of_each(ion * len(ions.forms) + form, run.features.intensity[feature])
    found = np.full(ions.mz.shape, NONE)
    found[ion[best], form[best]] = feature[best]
    return found


def _signals(ions: Ions, runs: Sequence[MeasuredRun]) -> Places:
    """A number for each ion, which isomers share unless a run has them on different features.

    A spectrum often leaves the site in doubt, so two runs may call one feature by two names.
    """
    isomers = ions.of_species([each.isomers for each in ions.all_species])
    group = np.unique(np.c_[isomers, ions.charge], axis=0, return_inverse=True)[1].ravel()
    is_resolved = np.zeros(len(ions), bool)
    for run in runs:
        for features in _identified(ions, run).T:
            seen = np.flatnonzero(features != NONE)
            distinct = np.unique(np.c_[group[seen], features[seen]], axis=0)[:, 0]
            is_resolved |= np.bincount(distinct, minlength=len(ions)) > 1
    return np.where(is_resolved[group], len(ions) + np.arange(len(ions)), group)


def _search(
    ions: Ions, run: MeasuredRun, expected: Expected, signals: Places, is_wanted: NDArray[np.bool_]
) -> _Search:
    identified, forms = _identified(ions, run, expected.faims_voltage), len(ions.forms)
    claims = np.full(len(run.features.mz), NONE)
    csm = np.flatnonzero((run.feature_of_csm != NONE) & (run.csms.form != NONE))
    claims[run.feature_of_csm[csm]] = signals[run.csms.ion[csm]] * forms + run.csms.form[csm]
    ion, form = np.nonzero(is_wanted & np.isfinite(expected.rt)[:, None])
    order = np.lexsort((ions.mz[ion, form], ions.charge[ion]))  # which speeds up the look-up
    ion, form = ion[order], form[order]
    own = np.append(run.features.intensity, 0.0)[identified[ion, form]]
    sought = Sought(ion, form, ions.charge[ion], signals[ion] * forms + form, own)
    return _Search(run, identified, sought, seek(run, expected, sought, claims))


def _least_scores(ions: Ions, searches: Sequence[_Search], fdr: float) -> Floats:
    """For each ion, the score that a transfer needs.

    Cross-links are weaker and more often absent than single peptides, and get their own estimate.
    """
    limits, is_pair = np.full(len(ions), np.inf), ions.are("crosslink")
    for name, members in (("cross-links", is_pair), ("single peptides", ~is_pair)):
        scores, decoys, weights = [], [], []
        for _, _, sought, found in searches:
            scores.append(found.score[members[sought.ion] & (found.feature != NONE)])
            decoys.append(found.decoy_score[members[sought.ion[found.decoy_of]]])
            weights.append(np.full(len(decoys[-1]), found.decoy_weight))
        every = np.concatenate(scores)
        q = q_values(every, np.concatenate(decoys), np.concatenate(weights))
        if len(every):
            limits[members] = every[q <= fdr].min(initial=np.inf)
            _log.info(
                "%s: %d of %d transfers are kept; by decoys, %.2f%% of those are wrong",
                *(name, (q <= fdr).sum(), len(q), 100 * q[q <= fdr].max(initial=0)),
            )
    return limits


def _values(search: _Search, limits: Floats) -> tuple[Floats, NDArray[np.int8]]:
    """The intensity and the status of each form of each ion."""
    run, feature, sought, found = search
    status = np.where(feature != NONE, IDENTIFIED, MISSING).astype(np.int8)
    kept = (found.feature != NONE) & (found.score >= limits[sought.ion])
    feature = feature.copy()
    feature[sought.ion[kept], sought.form[kept]] = found.feature[kept]
    status[sought.ion[kept], sought.form[kept]] = TRANSFERRED
    return np.append(run.features.intensity, np.nan)[feature], status


def _by_entry(
    ions: Ions,
    design: Design,
    signals: Places,
    values: Mapping[str, tuple[Floats, NDArray[np.int8]]],
) -> Measurements:
    runs = [values[entry.run] for entry in design.entries]
    if not design.has_channels:
        ion, form = np.nonzero(np.isfinite(ions.mz))
        intensity = np.column_stack([each[ion, form] for each, _ in runs])
        status = np.column_stack([each[ion, form] for _, each in runs])
        return Measurements(ion, signals[ion] * len(ions.forms) + form, intensity, status)
    forms = [ions.forms.index(entry.channel) for entry in design.entries]
    intensity = np.column_stack([run[0][:, at] for run, at in zip(runs, forms, strict=True)])
    status = np.column_stack([run[1][:, at] for run, at in zip(runs, forms, strict=True)])
    # What carries no label belongs to no channel.
    channels = [ions.forms.index(channel) for channel in ions.forms if channel != MIXED]
    is_unlabelled = np.isnan(ions.mz[:, channels]).any(axis=1)
    intensity[is_unlabelled], status[is_unlabelled] = np.nan, MISSING
    mixed = None
    if _has_mixed(ions):
        is_mixed = np.array(ions.forms) == MIXED
        mixed = np.nansum([each[:, is_mixed] for each, _ in values.values()], axis=(0, 2))
        mixed[np.isnan(ions.mz[:, is_mixed]).all(axis=1)] = np.nan
    return Measurements(np.arange(len(ions)), signals, intensity, status, mixed)
