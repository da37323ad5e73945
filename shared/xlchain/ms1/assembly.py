"""From traces to numbered, paired features: the part that the finder and the refinement share."""

import logging
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.mobility import collision_cross_section
from xlchain.formats.features.feature_map import (
    LIGHT,
    MZ_DECIMALS,
    Feature,
    Traces,
    TracesByVoltage,
    mass_of,
)
from xlchain.ms1.labels import mark_pair, pair_features
from xlchain.ms1.patterns import assemble_patterns
from xlchain.ms1.settings import FinderSettings
from xlchain.ms1.trace_index import Limits

_RT_DECIMALS, _MOBILITY_DECIMALS, _DECIMALS = 3, 4, 2
_INTENSITY_DIGITS = 6
_log = logging.getLogger(__name__)


class Recipe(NamedTuple):
    """All that assembly depends on besides the traces. The features JSON records it."""

    settings: FinderSettings
    linkers: Sequence[Linker]
    pair_rt_tolerance: float


def assemble_features(series: TracesByVoltage, recipe: Recipe) -> list[Feature]:
    """In order of time, numbered from 1."""
    shifts = sorted({linker.label_shift for linker in recipe.linkers} - {0.0})
    limits, smallest_shift = Limits.of(recipe.settings), min(shifts, default=0.0)
    features: list[Feature] = []
    overlapping: list[tuple[Feature, Feature]] = []
    for voltage, traces in series.items():
        patterns = assemble_patterns(traces, limits, smallest_shift)
        own = _features(patterns, traces, voltage)
        has_twin = np.flatnonzero(patterns["heavy_intensity"])
        heavy = patterns[has_twin]
        heavy["mz"] += smallest_shift / heavy["charge"]
        heavy["intensity"] = heavy["heavy_intensity"]
        twins = _features(heavy, traces, voltage)
        overlapping += zip((own[place] for place in has_twin), twins, strict=True)
        features += own + twins
    features.sort(key=operator.attrgetter("rt", "mz"))
    for number, feature in enumerate(features, 1):
        feature.id = number
    for light_feature, heavy_feature in overlapping:
        mark_pair(light_feature, heavy_feature)
    if shifts:
        pair_features(features, shifts, recipe.settings, recipe.pair_rt_tolerance)
        _log.info("%d light and heavy pairs", sum(feature.label == LIGHT for feature in features))
    return features


def _features(patterns: NDArray[np.void], traces: Traces, voltage: float | None) -> list[Feature]:
    """Rounded, so that the last bits of arithmetic do not reach a file."""
    mz, charge = patterns["mz"].round(MZ_DECIMALS), patterns["charge"]
    times = traces.scan_rt.round(_RT_DECIMALS)
    columns = (
        *(np.zeros_like(charge), mz, charge, mass_of(mz, charge)),
        *(times[patterns[scan]] for scan in ("apex_scan", "first_scan", "last_scan")),
        _significant(patterns["intensity"]),
        *(patterns["isotopes"], patterns["score"].round(_DECIMALS)),
    )
    features = list(map(Feature, *(column.tolist() for column in columns)))
    for feature, mobility in zip(features, patterns["mobility"].tolist(), strict=True):
        feature.faims_voltage = voltage
        if mobility:
            ccs = collision_cross_section(mobility, feature.mz, feature.charge)
            feature.mobility, feature.ccs = (
                round(mobility, _MOBILITY_DECIMALS),
                round(ccs, _DECIMALS),
            )
    return features


def _significant(values: NDArray[np.float64]) -> NDArray[np.float64]:
    exponent = np.floor(np.log10(values)) + 1 - _INTENSITY_DIGITS
    # Only whole powers of ten are exact, so small values are multiplied and large ones divided.
    down, up = 10 ** np.maximum(exponent, 0), 10 ** np.maximum(-exponent, 0)
    return (values * up / down).round() * down / up
