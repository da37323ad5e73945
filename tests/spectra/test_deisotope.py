"""De-isotoping, local ranks and the charge check, against obvious twins and drawn patterns."""

import math

import numpy as np
import pytest

from xlchain.chemistry.masses import ISOTOPE_STEP, PROTON
from xlchain.kernels import kernel
from xlchain.spectra.charge_check import outweigh_precursors
from xlchain.spectra.deisotope import ISOTOPE, deisotope, rank_locally
from xlchain.spectra.spectrum import Precursor, Spectrum

TOLERANCE = 1e-5


@kernel
def deisotoped(mz, intensity, max_charge):
    charge, summed = np.zeros(len(mz), np.int64), intensity.copy()
    deisotope(mz, summed, TOLERANCE, max_charge, charge)
    return charge, summed


@kernel
def ranked(place, intensity):
    rank, crowd = np.zeros(len(place), np.int64), np.zeros(len(place), np.int64)
    rank_locally(place, intensity, 50.0, rank, crowd)
    return rank, crowd


def pattern(mass, charge, height=100.0):
    mean = mass / 1800
    shares = [mean**k / math.factorial(k) for k in range(7)]
    return [
        ((mass + k * ISOTOPE_STEP) / charge + PROTON, height * share / max(shares))
        for k, share in enumerate(shares)
        if share > 0.05 * max(shares)
    ]


def arrays(peaks):
    return [np.array(column) for column in zip(*sorted(peaks), strict=True)]


def slow_deisotope(mz, intensity, max_charge):
    charge, summed = [0] * len(mz), list(intensity)

    def isotopes(first, z):
        chain, window = [first], max(0.002, TOLERANCE * mz[first])
        for k in range(1, 9):
            wanted = mz[chain[-1]] + ISOTOPE_STEP / z
            near = [
                i for i, x in enumerate(mz) if abs(x - wanted) <= window and charge[i] != ISOTOPE
            ]
            best = max(near, key=intensity.__getitem__, default=None)
            expected = mz[first] * z / 1800 / k
            if (
                not near
                or not 0.1 * expected <= intensity[best] / intensity[chain[-1]] <= 1 + 3 * expected
            ):
                break
            chain.append(best)
        return chain[1:]

    for first in range(len(mz)):
        options = {z: isotopes(first, z) for z in range(1, max_charge + 1)}
        z = max(options, key=lambda z: (len(options[z]), sum(intensity[i] for i in options[z])))
        if charge[first] != ISOTOPE and options[z]:
            charge[first] = z
            for i in options[z]:
                charge[i], summed[first] = ISOTOPE, summed[first] + intensity[i]
    return charge, summed


@pytest.mark.parametrize("seed", range(5))
def test_crowded_spectra_against_the_twin(seed):
    draw = np.random.RandomState(seed)
    peaks = [(draw.uniform(600, 620), draw.exponential(50)) for _ in range(80)]
    for z in draw.randint(1, 6, 25):
        drawn = pattern(draw.uniform(600, 620) * z, z, draw.exponential(100))
        peaks += [(mz + draw.normal(0, 0.002), h * draw.lognormal(0, 0.6)) for mz, h in drawn]
    mz, intensity = arrays(peaks)
    charge, summed = deisotoped(mz, intensity, 4)
    slow_charge, slow_summed = slow_deisotope(mz.tolist(), intensity.tolist(), 4)
    assert charge.tolist() == slow_charge
    assert summed == pytest.approx(slow_summed)
    assert summed[charge != ISOTOPE].sum() == pytest.approx(intensity.sum())


@pytest.mark.parametrize(("mass", "z"), [(300, 1), (1500, 2), (2500, 3), (4500, 4), (6000, 6)])
def test_a_pattern_becomes_its_first_peak(mass, z):
    mz, intensity = arrays(pattern(mass, z))
    assert deisotoped(mz, intensity, 6)[0].tolist() == [z] + [ISOTOPE] * (len(mz) - 1)


def test_a_weak_peak_does_not_swallow_the_pattern_after_it():
    peaks = pattern(600, 1)
    mz, intensity = arrays([(peaks[0][0] - ISOTOPE_STEP, 5.0), *peaks])
    assert deisotoped(mz, intensity, 3)[0].tolist()[:3] == [0, 1, ISOTOPE]


@pytest.mark.parametrize("size", [0, 1, 300])
def test_local_ranks_against_sorting(size):
    """Whole numbers make ties and peaks at a window's very edge; the lighter of a tie leads."""
    draw = np.random.RandomState(size)
    place, intensity = np.sort(draw.randint(0, 900, size)) * 1.0, draw.randint(1, 20, size) * 1.0
    windows = [
        sorted(np.flatnonzero(np.abs(place - at) <= 50), key=lambda j: -intensity[j])
        for at in place
    ]
    rank, crowd = ranked(place, intensity)
    assert rank.tolist() == [window.index(i) + 1 for i, window in enumerate(windows)]
    assert crowd.tolist() == list(map(len, windows))


@pytest.mark.parametrize(
    ("heavy", "stated", "doubted"),
    [
        (pattern(2000, 2) + pattern(2200, 2), 2, True),
        (pattern(2000, 2) + pattern(2200, 2), 3, False),
        (pattern(2000, 2), 2, False),
        (pattern(2000, 2, 0.5) + pattern(2200, 2, 0.5), 2, False),
        (pattern(2397, 3) + pattern(3200, 4), 2, False),
    ],
    ids=["too low", "right", "one peak", "faint", "co-isolated"],
)
def test_fragments_that_outweigh_their_precursor(heavy, stated, doubted):
    peaks, ion = arrays(pattern(500, 1) + pattern(700, 1) + heavy), Precursor(800.0, (stated,))
    light = Spectrum("light", 0, None, 2, *arrays(pattern(500, 1)), precursor=ion)
    spectrum = Spectrum("heavy", 1, None, 2, *peaks, precursor=ion)
    assert outweigh_precursors([spectrum, light, spectrum]) == [doubted, False, doubted]
