import numpy as np
import pytest

from xlchain.chemistry.masses import neutral_mass
from xlchain.formats.features.files import Feature, FeatureMap
from xlchain.search.queries.feature_assignment import FeatureAssigner
from xlchain.spectra.spectrum import Precursor, Spectrum


def feature(name, mz, charge=3, intensity=1e5, times=(100, 90, 110), **details):
    return Feature(name, mz, charge, neutral_mass(mz, charge), *times, intensity, **details)


def scan(mz, charges=(3,), rt=100.0, window=None, **details):
    precursor = Precursor(mz, charges, window or (mz - 0.8, mz + 0.8))
    return Spectrum("", 0, 1, 2, np.ones(1), np.ones(1), rt, precursor, **details)


def assigned(features, spectrum):
    found = FeatureAssigner(FeatureMap("run", features)).assign(spectrum)
    return found and found.id


@pytest.mark.parametrize("charges", [(3,), (), (2,)])
@pytest.mark.parametrize("isotope", range(5))
def test_the_feature_that_was_aimed_at_beats_a_stronger_one(isotope, charges):
    mz = 1200 + isotope * 1.003 / 3
    features = [feature("aimed", 1200.0), feature("strong", mz - 0.11, 2, intensity=1e8)]
    assert assigned(features, scan(mz, charges)) == "aimed"


def test_otherwise_the_strongest_within_the_window():
    features = [
        feature("weak", 799.7),
        feature("strong", 800.2, intensity=1e6),
        feature("outside", 801.0, intensity=1e9),
        feature("only its tail", 798.1, intensity=2e6),
    ]
    assert assigned(features, scan(800.1)) == "strong"
    assert assigned(features, scan(900.0)) is None


def test_a_stated_mz_outside_the_window_or_one_too_low():
    assert assigned([feature("a", 1200.0)], scan(1200.0, window=(1200.5, 1201.2))) == "a"
    features = [feature("a", 1200.0), feature("strong", 1199.5, 2, intensity=1e8)]
    assert assigned(features, scan(1200 - 1.003 / 3)) == "a"


def test_time_mobility_and_voltage_must_agree():
    one = [feature("a", 800.0, mobility=1.0, faims_voltage=-45.0)]
    assert assigned(one, scan(800.0, rt=114, mobility=1.02, faims_voltage=-45.0)) == "a"
    for details in ({"rt": 120}, {"rt": None}, {"mobility": 1.1}, {"faims_voltage": -65.0}):
        assert assigned(one, scan(800.0, **details)) is None
    assert assigned([feature("apex", 800.0, times=(100, 100, 100))], scan(800.0, rt=115)) == "apex"


def test_of_overlapping_twins_the_one_whose_monoisotopic_peak_was_stated():
    light = feature("light", 1000.0, 4, intensity=2e5, label="light", partner="heavy")
    heavy = feature("heavy", 1000 + 4.025 / 4, 4, label="heavy", partner="light")
    assigner = FeatureAssigner(FeatureMap("run", [light, heavy]))
    assert assigner.assign(scan(heavy.mz, (4,))) is heavy
    assert assigner.assign(scan(1000.5, (4,))) is light
    assert (assigner.partner(light), assigner.partner(feature(1, 500))) == (heavy, None)


def test_the_slices_lose_no_feature():
    random = np.random.default_rng(0)
    features = []
    for number in range(300):
        start, end = np.cumsum(random.uniform(1, [500, 60]))
        charge = int(random.integers(1, 9))
        features.append(feature(number, 400 + 10.0 * number, charge, times=(start, start, end)))
    assigner = FeatureAssigner(FeatureMap("run", features))
    for each in features:
        for rt in np.linspace(each.rt_start - 5.9, each.rt_end + 5.9, 7):
            assert assigner.assign(scan(each.mz + 1.003 / each.charge, (), rt)) is each
