import pytest

from xlchain.chemistry.mobility import collision_cross_section


@pytest.mark.parametrize(
    ("mz", "mobility", "ccs"),
    [(622.029, 0.9848, 203.0), (922.010, 1.1895, 243.6), (1221.991, 1.382, 282.2)],
)
def test_the_tuning_mix_by_which_timstof_mobility_is_calibrated(mz, mobility, ccs):
    assert collision_cross_section(mobility, mz, 1) == pytest.approx(ccs, rel=0.01)


def test_charge_counts_in_proportion():
    single = collision_cross_section(1.0, 3000.0, 1)
    assert collision_cross_section(1.0, 1000.0, 3) == pytest.approx(3 * single)
