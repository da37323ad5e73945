import numpy as np
import pytest

from benchmarks import ms1_accuracy as accuracy
from xlchain.formats.spectra.run import open_run
from xlchain.ms1.finder import find_features
from xlchain.ms1.refinement import refine_features
from xlchain.search.queries.feature_assignment import FeatureAssigner


@pytest.fixture(scope="module")
def bsa(reference):
    return accuracy.ms1_spectra(reference / "data/linear-lcms/BSA1.mzML.gz")


def test_most_of_openms_features_are_found(reference, bsa):
    found, listed = accuracy.features_of(bsa), accuracy.openms_features(reference / "data")
    assert accuracy.recall(found.features, listed) >= 0.85
    refined = refine_features(found).features
    before, after = (accuracy.matches(each, listed) for each in (found.features, refined))
    assert not [ion for ion, was, now in zip(listed, before, after, strict=True) if was and not now]


@pytest.mark.parametrize("changes", [{"gaps": 2}, {"sigma_seconds": (3, 5), "noise": 0.3}])
def test_weak_heavy_patterns_in_a_real_run(bsa, changes):
    spiked, truth = accuracy.add_patterns(bsa, accuracy.Spikes(**changes), seed=100)
    found = accuracy.features_of(spiked)
    refined = refine_features(found).features
    assert 0.7 <= accuracy.recall(found.features, truth) < accuracy.recall(refined, truth)
    assert accuracy.recall(refined, truth) >= 0.9
    assert accuracy.doubled(refined, truth) <= 0.1
    assert len(refined) <= 5000


def test_label_pairs_that_the_thinned_file_still_shows(reference):
    traces, _, is_found = np.array(list(accuracy.label_pairs(reference / "data"))).T
    assert is_found[traces >= 2].mean() >= 0.6


def test_timstof_precursors_have_features_at_their_mobility(reference):
    path = reference / "data/timstof/dda_pasef.mzML.gz"
    assigner = FeatureAssigner(find_features(path))
    with open_run(path, levels={2}) as run:
        pairs = [(spectrum, assigner.assign(spectrum)) for spectrum in run.spectra]
    # With only two frames, a weak precursor loses isotope traces and gets no or a lower charge.
    assigned = [(s, f) for s, f in pairs if f and f.charge in s.precursor.charges]
    assert len(assigned) > 0.7 * len(pairs)
    assert np.median([abs(f.mobility - s.mobility) for s, f in assigned]) < 0.01
    assert all(300 < feature.ccs < 1500 for _, feature in assigned)
