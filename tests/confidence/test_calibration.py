import numpy as np
import pytest

from xlchain.confidence.calibration import chances_of_error
from xlchain.confidence.qvalues import DD, TD, TT
from xlchain.odds import probability


def chances(log_odds, decoys):
    return chances_of_error(np.array(log_odds, float), np.array(decoys), np.ones(len(decoys), bool))


@pytest.mark.parametrize(("slope", "shift"), [(1, 0), (0.6, -2), (1.2, 2)])
def test_decoys_correct_odds_that_are_too_high_or_too_low(slope, shift):
    random = np.random.default_rng(0)
    log_odds = random.uniform(-8, 12, 20_000)
    odds = np.exp(slope * log_odds + shift)
    is_wrong = random.random(len(odds)) < 2 / (odds + 2)
    decoys = is_wrong * random.binomial(1, 0.5, len(odds))
    near_a_threshold = (log_odds > 0) & (log_odds < 4)
    found, true = chances(log_odds, decoys), 1 / (1 + odds)
    assert found[near_a_threshold].sum() == pytest.approx(true[near_a_threshold].sum(), rel=0.2)


def test_with_nothing_to_go_on_the_odds_are_trusted_less():
    log_odds = np.array([4.0, 6.0])
    ratio = chances(log_odds, [TT, TT]) / probability(-log_odds)
    assert ((ratio > 1) & (ratio < 10)).all()


def test_a_class_of_noise_has_no_likely_target_whatever_its_odds_say():
    log_odds = np.repeat(np.linspace(-4, 4, 100), 4)
    assert chances(log_odds, [TT, TD, TD, DD] * 100).min() > 0.5


def test_a_dd_raises_the_chance_of_error_as_a_td_does():
    with_td, with_dd, without = (chances([3, 3], [TT, kind])[0] for kind in (TD, DD, TT))
    assert with_td == with_dd > without
