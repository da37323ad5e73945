"""Which MS1 feature an MS2 scan was taken from.

A feature is a candidate if it elutes at the scan's time, agrees in mobility and FAIMS voltage, and
has an isotope peak in the isolation window. The instrument aimed at some peak, so a feature that
has the stated precursor m/z among its isotope peaks comes first; then the strongest in the window.
"""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP, averagine
from xlchain.chemistry.masses import PPM
from xlchain.formats.features.feature_map import Feature, FeatureMap
from xlchain.spectra.spectrum import Precursor, Spectrum

_MARGIN_SECONDS = 6.0
"""An MS2 scan follows the MS1 scan behind it by up to a cycle, and a trace may end early."""
_APEX_ONLY_SECONDS = 20.0
"""The margin of a feature whose file gives no start and end."""
_SLICE_SECONDS = 10.0
_MAX_SLICES = 10_000
_SAME_PEAK_PPM = 20.0
_TYPICAL_PPM = 6.0
_WRONG_PICKS = 0.3
_OUTSIDE_ELUTION = 0.05
_SAME_MOBILITY = 0.05
"""In Vs/cm². PASEF isolates about 0.03, and not always around the apex."""
_SAME_VOLTAGE = 0.5
_DEFAULT_HALF_WINDOW = 1.0
_VISIBLE_SHARE = 0.01
"""Isotope peaks with less of a pattern's intensity are taken to trigger no scan."""
_PATTERN_STEP_DA = 100


class FeatureAssigner:
    """Looks features up by slices of time, within which they stand in order of m/z."""

    def __init__(self, feature_map: FeatureMap) -> None:
        self._by_id = {feature.id: feature for feature in feature_map.features}
        self._patterns: dict[int, list[float]] = {}
        self._slices: dict[int, tuple[list[float], list[tuple[float, Feature]]]] = {}
        self._widest = 0.0
        features = sorted(feature_map.features, key=lambda feature: feature.mz)
        longest = max((feature.rt_end - feature.rt_start for feature in features), default=0.0)
        self._slice_seconds = max(_SLICE_SECONDS, longest / _MAX_SLICES)
        for feature in features:
            width = (len(self._pattern(feature)) - 1) * MEAN_ISOTOPE_STEP / feature.charge
            self._widest = max(self._widest, width)
            entry, margin = (feature.mz + width, feature), _margin(feature)
            first, last = (
                self._slice(feature.rt_start - margin),
                self._slice(feature.rt_end + margin),
            )
            for number in range(first, last + 1):
                starts, entries = self._slices.setdefault(number, ([], []))
                starts.append(feature.mz)
                entries.append(entry)

    def partner(self, feature: Feature) -> Feature | None:
        """The other feature of a light and heavy pair."""
        return None if feature.partner is None else self._by_id.get(feature.partner)

    def assign(self, spectrum: Spectrum) -> Feature | None:
        precursor, rt = spectrum.precursor, spectrum.rt_seconds
        if precursor is None or rt is None:
            return None
        starts, entries = self._slices.get(self._slice(rt), ((), ()))
        mz, slack = precursor.mz, _SAME_PEAK_PPM * PPM * precursor.mz
        window = precursor.isolation or (mz - _DEFAULT_HALF_WINDOW, mz + _DEFAULT_HALF_WINDOW)
        # The stated m/z may be a monoisotopic peak outside the window.
        low, high = min(window[0], mz - slack), max(window[1], mz + slack)
        best, best_rank = None, (False, False, -1.0)
        near = entries[bisect_left(starts, low - self._widest) : bisect_right(starts, high)]
        for top_mz, feature in near:
            if top_mz >= low and _is_present(feature, spectrum, rt):
                rank = self._rank(feature, precursor, window, rt)
                if rank is not None and rank > best_rank:
                    best, best_rank = feature, rank
        return best

    def _rank(
        self, feature: Feature, precursor: Precursor, window: tuple[float, float], rt: float
    ) -> tuple[bool, bool, float] | None:
        pattern, step = self._pattern(feature), MEAN_ISOTOPE_STEP / feature.charge
        first = max(0, math.ceil((window[0] - feature.mz) / step))
        end = max(0, math.floor((window[1] - feature.mz) / step) + 1)
        share = sum(pattern[first:end])
        isotope = round((precursor.mz - feature.mz) / step)
        error = abs(feature.mz + isotope * step - precursor.mz)
        same_charge = feature.charge in precursor.charges
        # An instrument that works out the monoisotopic peak may also put it one too low.
        lowest = -1 if same_charge and share else 0
        aimed_at = lowest <= isotope < len(pattern) and error <= _SAME_PEAK_PPM * PPM * precursor.mz
        eluting = feature.rt_start <= rt <= feature.rt_end
        if not aimed_at:
            is_there = eluting or feature.rt_start == feature.rt_end
            return (False, False, share * feature.intensity) if share and is_there else None
        # Patterns can share a peak. Instruments mostly state the monoisotopic one, and pick weak
        # ions too, so intensity counts for less than in proportion.
        chance = _WRONG_PICKS * pattern[max(isotope, 0)] + (1 - _WRONG_PICKS) * (isotope == 0)
        chance *= math.exp(-((error / (_TYPICAL_PPM * PPM * precursor.mz)) ** 2) / 2)
        chance *= math.sqrt(feature.intensity) * (1.0 if eluting else _OUTSIDE_ELUTION)
        return True, same_charge, chance

    def _slice(self, rt: float) -> int:
        return math.floor(rt / self._slice_seconds)

    def _pattern(self, feature: Feature) -> list[float]:
        key = int(feature.mass) // _PATTERN_STEP_DA
        if key not in self._patterns:
            shares = averagine((key + 0.5) * _PATTERN_STEP_DA)
            self._patterns[key] = shares[
                : np.flatnonzero(shares >= _VISIBLE_SHARE)[-1] + 1
            ].tolist()
        return self._patterns[key]


def _margin(feature: Feature) -> float:
    return _MARGIN_SECONDS if feature.rt_end > feature.rt_start else _APEX_ONLY_SECONDS


def _is_present(feature: Feature, spectrum: Spectrum, rt: float) -> bool:
    margin = _margin(feature)
    return (
        feature.rt_start - margin <= rt <= feature.rt_end + margin
        and _agree(feature.mobility, spectrum.mobility, _SAME_MOBILITY)
        and _agree(feature.faims_voltage, spectrum.faims_voltage, _SAME_VOLTAGE)
    )


def _agree(one: float | None, other: float | None, tolerance: float) -> bool:
    return one is None or other is None or abs(one - other) <= tolerance
