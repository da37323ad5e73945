"""From traces to numbered, paired features: the part that the finder and the refinement share."""

import logging
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xlchain.chemistry.linkers import Linker
from xlchain.chemistry.masses import neutral_mass
from xlchain.chemistry.mobility import collision_cross_section
from xlchain.formats.feature_map import LIGHT, Feature, Traces, TracesByVoltage
from xlchain.ms1.labels import mark_pair, pair_features
from xlchain.ms1.patterns import assemble_patterns
from xlchain.ms1.settings import FinderSettings
from xlchain.ms1.trace_index import Limits

_MZ_DECIMALS, _RT_DECIMALS, _MOBILITY_DECIMALS, _DECIMALS = 6, 3, 4, 2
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
    groups = [
        group
        for voltage, traces in series.items()
        for group in _groups(traces, voltage, limits, smallest_shift)
    ]
    features = [feature for group in groups for feature in group]
    features.sort(key=lambda feature: (feature.rt, feature.mz))
    for number, feature in enumerate(features, 1):
        feature.id = number
    for group in groups:
        if len(group) > 1:
            mark_pair(*group)
    if shifts:
        pair_features(features, shifts, recipe.settings, recipe.pair_rt_tolerance)
        _log.info("%d light and heavy pairs", sum(feature.label == LIGHT for feature in features))
    return features


def _groups(
    traces: Traces, voltage: float | None, limits: Limits, label_shift: float
) -> Iterator[list[Feature]]:
    """Single features, and pairs that were fitted as one overlapping pattern."""
    times = traces.scan_rt.round(_RT_DECIMALS).tolist()
    for pattern in assemble_patterns(traces, limits, label_shift).tolist():
        mz, mobility, intensity, heavy_intensity, score, charge, isotopes, first, apex, end = (
            pattern
        )
        group = []
        for shift, part in ((0.0, intensity), (label_shift, heavy_intensity)):
            if not part:
                continue
            own_mz = round(mz + shift / charge, _MZ_DECIMALS)
            feature = Feature(
                *(0, own_mz, charge, round(neutral_mass(own_mz, charge), _MZ_DECIMALS)),
                *(times[apex], times[first], times[end - 1]),
                intensity=float(f"{part:.{_INTENSITY_DIGITS}g}"),
                isotopes=isotopes,
                score=round(score, _DECIMALS),
                faims_voltage=voltage,
            )
            if mobility:
                feature.mobility = round(mobility, _MOBILITY_DECIMALS)
                feature.ccs = round(collision_cross_section(mobility, own_mz, charge), _DECIMALS)
            group.append(feature)
        yield group
