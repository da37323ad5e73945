"""Where each ion should be in each run of one fraction, going by the runs that identified it.

A species may be identified on several elution peaks, such as a peak and a piece of its tail. It is
expected on the one that holds most of its identified intensity, and also where this run identified
another of its charges, since a peptide can stray far from the alignment. A light or heavy twin is
expected only beside its identified form.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP
from xlchain.chemistry.masses import PPM
from xlchain.quant.ions import NONE, Csms, Ions
from xlchain.quant.precursors.alignment import Alignment
from xlchain.quant.precursors.features import Features
from xlchain.quant.robust import Floats, Places, best_of_each, group_means

WINDOW_SIGMAS = 5.0
_APEX_SCATTER = 0.1
"""Of a feature's duration: the apex of a broad peak is uncertain."""
_MS2_SCATTER_SECONDS = 8.0
"""Between an MS2 scan and the apex, for a species that has no feature in any run."""


class MeasuredRun(NamedTuple):
    features: Features
    csms: Csms
    feature_of_csm: Places
    alignment: Alignment


class Expected(NamedTuple):
    """A value for each ion, in one run. `rt` is NaN for an ion that no run has."""

    mz: Floats
    """A column for each form."""
    rt: Floats
    other_rt: Floats
    """A second time that does as well, or NaN."""
    scatter_seconds: Floats
    log_intensity: Floats
    mobility: Floats
    faims_voltage: Floats


class _Sightings(NamedTuple):
    """Identified features of all runs, on the reference run's scales."""

    run: Places
    ion: Places
    rt: Floats
    duration: Floats
    ppm: Floats
    isotopes: Floats
    log_intensity: Floats
    mobility: Floats
    faims_voltage: Floats

    def take(self, which: Places) -> "_Sightings":
        return _Sightings._make(column[which] for column in self)


class Expectation:
    def __init__(self, ions: Ions, runs: Sequence[MeasuredRun]) -> None:
        self._ions, self._runs = ions, runs
        self._each_run = [_sightings(ions, number, run) for number, run in enumerate(runs)]
        seen = _Sightings._make(map(np.concatenate, zip(*self._each_run, strict=True)))
        strongest = self._strongest(seen)
        self._log_intensity = group_means(strongest.ion, strongest.log_intensity, len(ions))
        self._seen = seen = self._strongest(self._on_main_peaks(seen))
        species, count = ions.species[seen.ion], len(ions.all_species)

        def by_species(values: Floats, default: Floats | float) -> Floats:
            means = group_means(species, values, count)[ions.species]
            return np.where(np.isnan(means), default, means)

        self._rt = by_species(seen.rt, self._times_of_scans())
        self._apex_scatter = by_species(_APEX_SCATTER * seen.duration, _MS2_SCATTER_SECONDS)
        self._ppm = by_species(seen.ppm, float(np.median(seen.ppm)) if len(seen.ppm) else 0.0)
        self._isotopes = np.nan_to_num(self._of_best(-np.abs(seen.isotopes), seen.isotopes))
        self._mobility = self._of_best(seen.log_intensity, seen.mobility)
        self._voltage = self._of_best(seen.log_intensity, seen.faims_voltage)

    def _on_main_peaks(self, seen: _Sightings) -> _Sightings:
        species = self._ions.species[seen.ion]
        centre = _weighted_medians(species, seen.rt, np.exp(seen.log_intensity))
        scatter = np.array([run.alignment.scatter_seconds for run in self._runs])[seen.run]
        window = WINDOW_SIGMAS * np.hypot(scatter, _APEX_SCATTER * seen.duration)
        return seen.take(np.flatnonzero(np.abs(seen.rt - centre) <= window))

    def _strongest(self, seen: _Sightings) -> _Sightings:
        """Of each ion in each run."""
        return seen.take(best_of_each(seen.ion * len(self._runs) + seen.run, seen.log_intensity))

    def _times_of_scans(self) -> Floats:
        ion = np.concatenate([run.csms.ion for run in self._runs])
        times = np.concatenate([run.alignment.to_reference(run.csms.rt) for run in self._runs])
        ion, times = ion[np.isfinite(times)], times[np.isfinite(times)]
        found = np.full(len(self._ions), np.nan)
        found[ion] = _weighted_medians(ion, times, np.ones(len(ion)))
        return found

    def _of_best(self, scores: Floats, values: Floats) -> Floats:
        best, found = best_of_each(self._seen.ion, scores), np.full(len(self._ions), np.nan)
        found[self._seen.ion[best]] = values[best]
        return found

    def in_run(self, number: int) -> Expected:
        ions, alignment = self._ions, self._runs[number].alignment
        own = self._each_run[number]
        own = own.take(best_of_each(ions.species[own.ion], own.log_intensity))
        here = group_means(ions.species[own.ion], own.rt, len(ions.all_species))[ions.species]
        rt = self._rt
        if len(ions.forms) == 1:
            here[own.ion] = np.nan  # so that a better peak than its own can be found
        else:
            rt = np.where(np.isnan(here), rt, here)
        mz = ions.mz + (self._isotopes * MEAN_ISOTOPE_STEP / ions.charge)[:, None]
        return Expected(
            mz * (1 + (self._ppm[:, None] + alignment.ppm) * PPM),
            alignment.from_reference(rt),
            alignment.from_reference(here),
            np.hypot(alignment.scatter_seconds, self._apex_scatter),
            self._log_intensity + alignment.log_level,
            self._mobility,
            self._voltage,
        )


def _sightings(ions: Ions, number: int, run: MeasuredRun) -> _Sightings:
    csm = np.flatnonzero((run.feature_of_csm != NONE) & (run.csms.form != NONE))
    pairs = run.csms.ion[csm] * len(run.features.mz) + run.feature_of_csm[csm]
    csm = csm[np.unique(pairs, return_index=True)[1]]
    ion, features = run.csms.ion[csm], run.features.take(run.feature_of_csm[csm])
    mz, step = ions.mz[ion, run.csms.form[csm]], MEAN_ISOTOPE_STEP / features.charge
    isotopes = np.rint((features.mz - mz) / step)
    return _Sightings(
        np.full(len(ion), number),
        ion,
        run.alignment.to_reference(features.rt),
        features.rt_end - features.rt_start,
        (features.mz / (mz + isotopes * step) - 1) / PPM - run.alignment.ppm,
        isotopes,
        np.log(features.intensity) - run.alignment.log_level,
        features.mobility,
        features.faims_voltage,
    )


def _weighted_medians(groups: Places, values: Floats, weights: Floats) -> Floats:
    """For each value, that of its group."""
    order = np.lexsort((values, groups))
    rank = np.unique(groups, return_inverse=True)[1]
    passed = np.cumsum((weights / np.bincount(rank, weights)[rank])[order])
    return values[order[np.searchsorted(passed, rank + 0.5)]]
