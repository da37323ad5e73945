"""Pairing the light and heavy features of an isotope-labelled linker."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from xlchain.formats.features.feature_map import HEAVY, LIGHT, Feature
from xlchain.ms1.settings import FinderSettings

_RATIO_DIGITS = 4
_FACTOR_COST = 0.3
"""For a pair of very unequal intensity, against 1 for the edge of the mass or time window."""


def mark_pair(light: Feature, heavy: Feature) -> None:
    light.label, light.partner = LIGHT, heavy.id
    heavy.label, heavy.partner = HEAVY, light.id
    ratio = float(f"{light.intensity / heavy.intensity:.{_RATIO_DIGITS}g}")
    light.light_heavy_ratio = heavy.light_heavy_ratio = ratio


def pair_features(
    features: Sequence[Feature], shifts: Sequence[float], settings: FinderSettings, seconds: float
) -> None:
    """Mark pairs, the closest first. A feature is in one pair at most."""
    candidates = [
        each for shift in shifts for each in _candidates(features, shift, settings, seconds)
    ]
    for _, light, heavy in sorted(candidates, key=lambda candidate: candidate[0]):
        if not light.label and not heavy.label:
            mark_pair(light, heavy)


def _candidates(
    features: Sequence[Feature], shift: float, settings: FinderSettings, seconds: float
) -> Iterator[tuple[float, Feature, Feature]]:
    assert settings.mz_tolerance is not None
    by_mass = sorted(features, key=lambda feature: feature.mass)
    masses = [feature.mass for feature in by_mass]
    for light in by_mass:
        mass, tolerance = light.mass + shift, settings.mz_tolerance.at(light.mz) * light.charge
        near = slice(bisect_left(masses, mass - tolerance), bisect_right(masses, mass + tolerance))
        for heavy in by_mass[near]:
            apart = abs(heavy.rt - light.rt)
            if (
                apart <= seconds
                and heavy is not light
                and (heavy.charge, heavy.faims_voltage) == (light.charge, light.faims_voltage)
                and abs((heavy.mobility or 0) - (light.mobility or 0))
                <= settings.mobility_tolerance
            ):
                unequal = abs(heavy.intensity - light.intensity) / (
                    heavy.intensity + light.intensity
                )
                cost = abs(heavy.mass - mass) / tolerance + _FACTOR_COST * unequal
                yield cost + (apart / seconds if apart else 0.0), light, heavy
