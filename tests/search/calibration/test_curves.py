import numpy as np
import pytest

from xlchain.search.calibration.curves import fit_curves


def test_curves_follow_a_bent_drift_through_outliers():
    draw = np.random.RandomState(0)
    mz, rt = draw.uniform(400, 1400, 800), draw.uniform(0, 3600, 800)
    true = 4 * np.sin(rt / 700) + ((mz - 900) / 300) ** 2
    errors = np.where(draw.rand(800) < 0.1, draw.uniform(-20, 20, 800), draw.normal(true, 1))
    over_mz, over_rt = fit_curves([mz, rt], errors)
    assert np.abs(over_mz(mz) + over_rt(rt) - true).mean() < 0.3
    (level,) = fit_curves([np.full(60, 5.0)], np.full(60, 2.0))
    assert level(np.array([0.0, np.nan])) == pytest.approx([2, 2])
