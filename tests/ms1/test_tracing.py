import math

import numpy as np
import pytest

from tests.ms1.drawing import LIMITS, SETTINGS, elution, scans_of, traces_of
from xlchain.kernels import kernel
from xlchain.ms1.finder import trace_spectra
from xlchain.ms1.frames import Peaks, centroid_frame
from xlchain.ms1.trace_index import end_scans, entries_near, index_traces
from xlchain.ms1.tracing import build_traces
from xlchain.spectra.spectrum import Spectrum


def slow_chains(scans):
    """Every peak against every open chain, as lists of (scan, m/z, intensity)."""
    chains = []
    for scan, peaks in enumerate(scans):
        still_open = [chain for chain in chains if scan - chain[-1][0] <= 2]
        means = [np.average([p[1] for p in c], weights=[p[2] for p in c]) for c in still_open]
        taken = {}
        points = list(zip(peaks.mz.tolist(), peaks.intensity.tolist(), strict=True))
        for point in points:
            offs = [abs(mean - point[0]) / (1e-5 * point[0]) for mean in means]
            offers = [
                (off + 1 / len(still_open[place]), place)
                for place, off in enumerate(offs)
                if off <= 1 and off + 1 / len(still_open[place]) < taken.get(place, (math.inf,))[0]
            ]
            if offers:
                cost, place = min(offers)
                taken[place] = cost, point
        for place, (_, point) in taken.items():
            still_open[place].append((scan, *point))
        linked = {point for _, point in taken.values()}
        chains += [[(scan, *point)] for point in points if point not in linked]
    return [chain for chain in chains if len(chain) > 1]


@pytest.mark.parametrize("seed", range(3))
def test_linking_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    ions = random.uniform(500, 501, 25)
    scans = []
    for _ in range(25):
        mz = np.append(ions[random.random(len(ions)) < 0.7], random.uniform(500, 501, 5))
        mz = np.sort(mz * random.normal(1, 2e-6, len(mz))).astype(np.float32)
        heights = random.integers(100, 250, len(mz)).astype(np.float32)
        scans.append(Peaks(mz, heights, np.zeros(0, np.float32)))
    expected = {tuple((scan, height) for scan, _, height in each) for each in slow_chains(scans)}
    traces = build_traces(np.arange(25.0), scans, LIMITS._replace(valley_factor=1e9))
    profiles = np.split(traces.intensity, traces.offset[1:-1])
    found = {
        tuple((first + at, height) for at, height in enumerate(profile) if height)
        for first, profile in zip(traces.first_scan, profiles, strict=True)
    }
    assert len(found) > 25
    assert found == expected


def test_a_trace_survives_one_missing_scan_but_not_two():
    for missing, pieces in (([30], 1), ([30, 31], 2)):
        profile = elution()
        profile[missing] = 0
        assert len(traces_of([(600.0, profile)]).mz) == pieces


def test_a_valley_splits_a_trace_and_noise_does_not():
    traces = traces_of([(600.0, elution(apex=22) + elution(apex=38))])
    assert sorted(traces.first_scan)[1] == 30
    noisy = [
        (600.0 + seed, elution(sigma=8) * np.random.default_rng(seed).lognormal(0, 0.25, 60))
        for seed in range(50)
    ]
    assert len(traces_of(noisy).mz) <= 53


def test_faims_voltages_and_disorder_in_time():
    one = scans_of([(600.0, elution())], faims_voltage=-45.0)
    other = scans_of([(600.0, elution(apex=20))], faims_voltage=-65.0)
    mixed = [scan for pair in zip(one, other, strict=True) for scan in pair]
    series = trace_spectra(reversed(mixed), SETTINGS)
    apexes = {volts: t.first_scan[0] + t.intensity.argmax() for volts, t in series.items()}
    assert apexes == {-45.0: 30, -65.0: 20}


def test_mobility_scans_written_apart_make_one_frame_and_separate_ions():
    spectra = []
    for frame in range(4):
        for mobility in np.arange(1.2, 0.8, -0.005):
            height = sum(np.exp(-0.5 * ((mobility - at) / 0.008) ** 2) for at in (0.9, 1.1))
            if height > 0.01:
                peaks = np.array([700.0]), np.array([1e4 * height])
                spectra.append(
                    Spectrum("", len(spectra), None, 1, *peaks, frame, mobility=mobility)
                )
    traces = trace_spectra(spectra, SETTINGS)[None]
    assert len(traces.scan_rt) == 4
    assert sorted(traces.mobility) == pytest.approx([0.9, 1.1], abs=1e-3)


def test_frame_centroids_equal_brute_force():
    random = np.random.default_rng(0)
    mz = np.sort(random.uniform(700, 700.2, 400)).astype(np.float32)
    heights, mobility = random.uniform([10, 0.9], [100, 1.2], (400, 2)).T.astype(np.float32)
    off_mz = abs(mz[:, None] - mz) / (1e-5 * np.maximum.outer(mz, mz))
    off_mobility = abs(mobility[:, None] - mobility) / LIMITS.mobility
    near = (off_mz < 1) & (off_mobility < 1)
    density = (near * (1 - off_mz) * (1 - off_mobility)) @ heights
    top = np.where(near, density, 0).argmax(axis=1)
    for _ in range(10):
        top = top[top]
    expected = sorted(heights[top == hill].sum() for hill in set(top))
    found = centroid_frame(Peaks(mz, heights.copy(), mobility.copy()), LIMITS)
    assert 20 < len(expected) < 300
    assert sorted(found.intensity) == pytest.approx(expected)


def test_each_block_of_the_index_lists_the_traces_near_it_by_mz():
    random = np.random.default_rng(0)
    apexes = random.uniform(0, 60, 80)
    traces = traces_of([(random.uniform(400, 900), elution(at, sigma=1)) for at in apexes])
    index = index_traces(traces, 3)
    for scan in range(60):
        block = slice(*index.first_in_bin[scan // 32, [0, -1]])
        near = (traces.first_scan - 3 <= scan) & (scan < end_scans(traces) + 3)
        assert set(np.flatnonzero(near)) <= set(index.trace[block])
        assert list(index.mz[block]) == sorted(traces.mz[index.trace[block]])


@kernel
def near(index, scan, mz, tolerance):
    return entries_near(index, scan, mz, tolerance)


def test_the_index_finds_what_a_search_of_the_whole_block_finds():
    random = np.random.default_rng(1)
    places = zip(random.uniform(400, 420, 200), random.uniform(0, 60, 200), strict=True)
    index = index_traces(traces_of([(mz, elution(at, sigma=1)) for mz, at in places]), 3)
    for mz in (-1, 1e5, *index.mz[::5], *random.uniform(390, 430, 100)):
        scan, tolerance = random.integers(60), random.choice([0, 0.01, 5])
        block = np.arange(*index.first_in_bin[scan // 32, [0, -1]])
        expected = block[(index.mz[block] >= mz - tolerance) & (index.mz[block] <= mz + tolerance)]
        assert list(range(*near(index, scan, float(mz), tolerance))) == expected.tolist()
