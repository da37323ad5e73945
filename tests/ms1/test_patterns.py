import dataclasses

import numpy as np
import pytest

from tests.ms1.drawing import SETTINGS, elution, ion, traces_of
from xlchain.chemistry.linkers import find_linker
from xlchain.ms1.assembly import Recipe, assemble_features


def features_of(lines, *linkers, settings=SETTINGS, **details):
    recipe = Recipe(settings, [find_linker(name) for name in linkers], 30.0)
    return assemble_features({None: traces_of(lines, **details)}, recipe)


def ions_of(features):
    return sorted((round(feature.mass, 2), feature.charge) for feature in features)


@pytest.mark.parametrize(
    ("mass", "charge"),
    [(500, 1), (1200, 2), (2500, 3), (3600, 4), (5000, 5), (6500, 6), (9000, 7), (12000, 8)],
)
def test_mass_charge_time_and_intensity(mass, charge):
    lines = ion(mass, charge)
    (feature,) = features_of(lines)
    assert (feature.charge, feature.rt) == (charge, 30)
    assert feature.mass == pytest.approx(mass, rel=2e-7)
    assert (feature.rt_start, feature.rt_end) == (18, 42)
    seen = sum(profile[profile > 1e3].sum() for _, profile in lines)
    assert feature.intensity == pytest.approx(seen, rel=0.005)


@pytest.mark.parametrize(("mass", "unseen"), [(6500, 1), (9000, 2), (12000, 3)])
def test_a_monoisotopic_peak_under_the_floor_is_inferred(mass, unseen):
    lines = ion(mass, 8)
    floor = 1.05 * lines[unseen - 1][1].max()
    assert traces_of(lines, floor=floor).mz.min() == pytest.approx(lines[unseen][0])
    assert ions_of(features_of(lines, floor=floor)) == [(mass, 8)]


def test_interleaved_patterns_of_two_charges_are_told_apart():
    lines = ion(1600.0, 2) + ion(2400.3, 3, top=4e4)
    assert ions_of(features_of(lines)) == [(1600.0, 2), (2400.3, 3)]


def test_a_stranger_one_step_below_is_not_taken_for_the_monoisotopic_peak():
    lines = ion(3000.0, 3)
    for profile in (elution(apex=18, top=5e4), elution(top=4e3)):
        assert ions_of(features_of([(lines[0][0] - 1.003 / 3, profile), *lines])) == [(3000, 3)]


def test_one_mass_that_elutes_twice_is_two_features():
    features = features_of(ion(2000.0, 2, apex=20) + ion(2000.0, 2, apex=40, top=3e4))
    assert [(feature.id, feature.rt) for feature in features] == [(1, 20), (2, 40)]


def test_lone_traces_and_traces_at_other_times_make_no_feature():
    assert not features_of([(600.0, elution(apex=20)), (600.5014, elution(apex=40))])


def test_the_charge_range_is_kept():
    lines = ion(700.0, 1) + ion(2000.0, 2)
    settings = dataclasses.replace(SETTINGS, min_charge=2)
    assert ions_of(features_of(lines, settings=settings)) == [(2000.0, 2)]


@pytest.mark.parametrize("linker", ["DSS-d0/d12", "BS3-d0/d4"])
@pytest.mark.parametrize("mass", [1500.0, 3000.0, 5000.0])
@pytest.mark.parametrize("ratio", [0.5, 1, 3])
def test_label_pairs_also_where_their_patterns_overlap(linker, mass, ratio):
    shift = find_linker(linker).label_shift
    lines = ion(mass, 4, top=1e5 * ratio) + ion(mass + shift, 4, apex=29) + ion(2222.0, 4)
    light, heavy, other = sorted(features_of(lines, linker), key=lambda f: (not f.label, f.mass))
    assert [light.mass, heavy.mass] == pytest.approx([mass, mass + shift], rel=2e-6)
    assert (light.label, heavy.label, other.label) == ("light", "heavy", "")
    assert (light.partner, heavy.partner, other.partner) == (heavy.id, light.id, None)
    assert light.light_heavy_ratio == heavy.light_heavy_ratio == pytest.approx(ratio, rel=0.15)


def test_a_pair_needs_one_charge_and_takes_the_nearest_twin():
    heavy = 2000.0 + find_linker("DSS-d0/d12").label_shift
    lines = ion(2000.0, 3, apex=15) + ion(heavy, 3, apex=14) + ion(heavy, 3, apex=42)
    features = features_of(lines + ion(heavy, 2, apex=15), "DSS-d0/d12")
    labels = {(feature.charge, feature.rt): feature.label for feature in features}
    assert labels == {(3, 15): "light", (3, 14): "heavy", (3, 42): "", (2, 15): ""}


def test_noise_alone_gives_few_features():
    random = np.random.default_rng(0)
    apexes = random.uniform(0, 60, 3000)
    lines = [(random.uniform(400, 1400), elution(apex, sigma=1, top=3e3)) for apex in apexes]
    assert len(features_of(lines)) < 0.01 * len(lines)
