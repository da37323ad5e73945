import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlchain.formats.features.feature_map import Feature
from xlchain.quant.precursors.alignment import align, landmarks, longest_rising
from xlchain.quant.precursors.features import Features
from xlchain.quant.precursors.transfer import q_values


def warp(rt):
    return 120 + 1.05 * rt + 60 * np.sin(rt / 400)


def marks(mz, charge, rt):
    rows = enumerate(zip(mz, charge, rt, strict=True))
    features = [Feature(n, m, z, 0.0, t, t - 5, t + 5, 1e6) for n, (m, z, t) in rows]
    return landmarks(Features.of(features), np.zeros(0, int))


@pytest.mark.parametrize("disturbance", ["none", "chance pairs", "contaminants"])
def test_a_bent_gradient_and_a_mass_error_are_found(disturbance):
    random = np.random.default_rng(1)
    mz, rt = random.uniform(400, 1400, 600), random.uniform(0, 3600, 600)
    charge, later = np.full(600, 2), warp(rt) + random.normal(0, 3, 600)
    if disturbance == "chance pairs":
        later[:250] = random.uniform(0, 3600, 250)
    elif disturbance == "contaminants":
        charge[:350], later[:350] = 1, rt[:350]
    found = align(marks(mz * (1 + 8e-6), charge, later), marks(mz, charge, rt))
    times = np.linspace(100, 3500, 50)
    assert np.abs(found.from_reference(times) - warp(times)).max() < 5
    assert found.to_reference(found.from_reference(times)) == pytest.approx(times)
    assert (found.ppm, found.scatter_seconds) == pytest.approx((8, 3), abs=1)


@given(st.lists(st.integers(0, 5), max_size=8))
def test_longest_rising_series_against_all_series(numbers):
    series = np.array(numbers)[longest_rising(np.array(numbers, float))].tolist()
    every = (each for n in range(9) for each in itertools.combinations(numbers, n))
    assert series == sorted(series)
    assert len(series) == max(len(each) for each in every if list(each) == sorted(each))


def test_q_values_of_transfers_worked_out_on_paper():
    scores, decoys = np.array([1.0, 5, 3, 4, 3]), np.array([3.0, 2, 1.5])
    found = q_values(scores, decoys, np.full(3, 0.5))
    assert found == pytest.approx([1.5 / 5, 0, 0.5 / 4, 0, 0.5 / 4])
