"""A run's MS1 features as arrays, and the feature that each of its CSMs was taken from."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.isotopes import MEAN_ISOTOPE_STEP
from xlchain.chemistry.masses import PPM
from xlchain.formats.features.feature_map import Feature
from xlchain.formats.tables.tsv import decode
from xlchain.quant.ions import NONE, Csms, Ions
from xlchain.quant.robust import Floats, Places, best_of_each

_NUMBERS = ("mz", "charge", "rt", "rt_start", "rt_end", "intensity", "mobility", "faims_voltage")
_CHARGES_APART = 100.0
"""More than the logarithm of any m/z."""
_WIDEST_PPM, _TYPICAL_PPM = 30.0, 5.0
_ISOTOPE_ERRORS = np.arange(-3, 4)
_MARGIN_SECONDS, _APEX_ONLY_SECONDS = 10.0, 30.0
"""How far an MS2 scan may lie from a feature's ends, and from the apex of one that has none."""
# What speaks against a feature, in units of a squared typical mass error.
_ISOTOPE_COST, _OUTSIDE_COST, _NOT_STATED_COST, _MOST_COST = 4.0, 2.0, 2.0, 18.0


@dataclass(frozen=True)
class Features:
    """In order of charge and m/z. A mobility or voltage that is not given is NaN."""

    mz: Floats
    charge: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    intensity: Floats
    mobility: Floats
    faims_voltage: Floats
    id: NDArray[Any]

    @classmethod
    def of(cls, features: Sequence[Feature]) -> "Features":
        """Less those without an intensity."""
        numbers = np.array(list(map(operator.attrgetter(*_NUMBERS), features)), float)
        ids = np.array([str(feature.id) for feature in features], str)
        every = cls(*numbers.reshape(-1, len(_NUMBERS)).T, ids)  # type: ignore[call-arg]
        order = np.argsort(_keys(every.mz, every.charge), kind="stable")
        return every.take(order[every.intensity[order] > 0])

    def take(self, which: Places) -> "Features":
        return Features(*(column[which] for column in vars(self).values()))

    def near(self, mz: Floats, charge: NDArray[Any], ppm: float) -> tuple[Places, Places, Floats]:
        """Each pair of a query and a feature of its charge within `ppm`, and their difference."""
        keys, wanted = _keys(self.mz, self.charge), _keys(mz, charge)
        low, high = (np.searchsorted(keys, wanted + side * ppm * PPM) for side in (-1, 1))
        counts = high - low
        query = np.repeat(np.arange(len(mz)), counts)
        feature = np.arange(len(query)) + np.repeat(low - np.cumsum(counts) + counts, counts)
        return query, feature, (keys[feature] - wanted[query]) / PPM

    def near_isotopes(
        self, mz: Floats, charge: NDArray[Any], ppm: float, steps: NDArray[Any]
    ) -> tuple[Places, Places, Floats, Floats]:
        """The same for features that lie any of `steps` isotopes higher, with that step."""
        shifted = np.abs(mz + steps[:, None] * MEAN_ISOTOPE_STEP / charge)
        query, feature, errors = self.near(shifted.ravel(), np.tile(charge, len(steps)), ppm)
        step, query = np.divmod(query, max(len(mz), 1))
        return query, feature, errors, steps[step]


def _keys(mz: Floats, charge: NDArray[Any]) -> Floats:
    return np.log(mz) + _CHARGES_APART * charge


def features_in_table(ions: Ions, csms: Csms) -> Features:
    """For a run with no file of features: those whose intensities the search wrote down."""
    features: dict[str, Feature] = {}
    columns = (csms.feature_id, csms.spectrum_id, csms.mz, csms.rt, csms.intensity, csms.ion)
    for feature_id, spectrum_id, mz, rt, intensity, ion in zip(*columns, strict=True):
        if intensity > 0:
            name, rt = decode(feature_id or spectrum_id), float(np.nan_to_num(rt))
            new = Feature(name, mz, ions.charge[ion], 0.0, rt, rt, rt, intensity)
            feature = features.setdefault(name, new)
            feature.rt_start, feature.rt_end = min(feature.rt_start, rt), max(feature.rt_end, rt)
    return Features.of(list(features.values()))


def features_of_csms(features: Features, ions: Ions, csms: Csms) -> Places:
    """NONE for a CSM that has none. The feature may be some isotopes off.

    The table's `feature_id` only settles doubts, since the search may have had other features.
    """
    csm, feature, ppm, isotopes = features.near_isotopes(
        csms.mz, ions.charge[csms.ion], _WIDEST_PPM, _ISOTOPE_ERRORS
    )
    start, end, rt = features.rt_start[feature], features.rt_end[feature], csms.rt[csm]
    seconds_off = np.maximum(start - rt, rt - end)
    margin = np.where(end > start, _MARGIN_SECONDS, _APEX_ONLY_SECONDS)
    kept = np.flatnonzero((seconds_off <= margin) | np.isnan(rt))
    csm, feature = csm[kept], feature[kept]
    ppm, isotopes, seconds_off = ppm[kept], isotopes[kept], seconds_off[kept]
    stated = np.array([decode(cell) for cell in csms.feature_id], str)
    is_stated = features.id[feature] == stated[csm]
    exact = ppm[isotopes == 0]
    cost = ((ppm - (np.median(exact) if len(exact) else 0)) / _TYPICAL_PPM) ** 2
    cost += _ISOTOPE_COST * np.abs(isotopes) + _OUTSIDE_COST * (seconds_off > 0)
    cost += _NOT_STATED_COST * ~is_stated
    # A row with no time can have only the feature that it names.
    cost[np.isnan(seconds_off) & ~is_stated] = np.inf
    best = best_of_each(csm, np.log(features.intensity[feature]) / 2 - cost)
    best = best[cost[best] <= _MOST_COST]
    found = np.full(len(csms.ion), NONE)
    found[csm[best]] = feature[best]
    return found
