import numpy as np
import pytest

from xlchain.spectra.centroid import centroid

GRID = np.arange(499.9, 500.2, 0.002)


def gaussian(mz, centre, height=1e5, width=0.004):
    values = height * np.exp(-0.5 * ((mz - centre) / width) ** 2)
    return np.where(values > height * 1e-3, values, 0)


def test_a_gaussian_is_recovered_from_uneven_steps_with_or_without_zeros():
    mz = np.geomspace(499.9, 500.2, 150)
    curve = gaussian(mz, 500.0013) + gaussian(mz, 500.1007, 40)
    for kept in (curve >= 0, curve > 0):
        centres, heights = centroid(mz[kept], curve[kept])
        assert centres == pytest.approx([500.0013, 500.1007], abs=1e-8)
        assert heights == pytest.approx([1e5, 40])


def test_the_fit_agrees_with_numpy():
    rng = np.random.default_rng(1)
    for _ in range(100):
        curve = gaussian(GRID, rng.uniform(500, 500.1)) * rng.uniform(0.95, 1.05, len(GRID))
        upper = np.flatnonzero(curve >= curve.max() / 2)
        top = slice(upper[0] - 1, upper[-1] + 2)
        parabola = np.polyfit(GRID[top] - 500, np.log(curve[top]), 2, w=np.sqrt(curve[top]))
        vertex = -parabola[1] / (2 * parabola[0])
        (centre,), (height,) = centroid(GRID, curve)
        assert centre == pytest.approx(500 + vertex, abs=1e-9)
        assert height == pytest.approx(np.exp(np.polyval(parabola, vertex)))


def test_a_valley_parts_two_peaks():
    centres, _ = centroid(GRID, gaussian(GRID, 500.0) + gaussian(GRID, 500.016, 6e4))
    assert centres == pytest.approx([500.0, 500.016], abs=5e-4)


def test_noise_does_not_split_a_finely_sampled_peak():
    noise = np.random.default_rng(2).uniform(0.9, 1.1, len(GRID))
    centres, _ = centroid(GRID, gaussian(GRID, 500.05, width=0.03) * noise)
    assert centres == pytest.approx([500.05], abs=1e-3)


@pytest.mark.parametrize(
    ("heights", "centres"),
    [
        ([], []),
        ([0, 0, 0], []),
        ([7], [0]),
        ([0, 7, 0], [1]),
        ([0, 6, 2, 0], [1.25]),
        ([0, 5, 5, 5, 5, 0], [2.5]),
        ([1, 5, 5, 5, 1], [2]),
    ],
)
def test_shapes_that_are_no_gaussians(heights, centres):
    found, _ = centroid(GRID[: len(heights)], np.array(heights, float))
    assert found == pytest.approx(GRID[0] + 0.002 * np.array(centres), abs=1e-9)
