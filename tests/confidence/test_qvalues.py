import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.isotonic import IsotonicRegression

from xlchain.confidence.calibration import as_log_odds
from xlchain.confidence.levels import Items
from xlchain.confidence.qvalues import DD, TD, TT, Counts, most_false, resolvable

ITEMS = st.lists(st.tuples(st.integers(-8, 8), st.sampled_from([TT, TT, TD, DD])), min_size=1)


def counts_of(score, decoys):
    return Counts.of(np.array(score, float), np.array(decoys), np.ones(len(score), bool))


def plain_q(score, decoys, estimator="td-dd"):
    counts = counts_of(score, decoys)
    return counts.q_values(counts.false_targets(estimator))


def guarded_q(score, decoys, is_log_odds=False):
    score, decoys, none = np.array(score, float), np.array(decoys), np.zeros(len(score), bool)
    counts = counts_of(score, decoys)
    log_odds = score if is_log_odds else as_log_odds(score, decoys != TT)
    items = Items(None, decoys, ~none, counts, log_odds, none, none, np.ones(len(score)))
    return counts.q_values(items.guarded_false_targets("td-dd", decoys.any()))


def test_fractions_worked_out_on_paper():
    score = [9, 8, 7, 6, 6, 5, 4, 3, 2, 1]
    decoys = [TT, TT, TD, TT, TD, TT, DD, TD, TD, TD]
    assert plain_q(score, decoys) == pytest.approx([0, 0, *[1 / 4] * 5, 2 / 4, 3 / 4, 1])
    assert plain_q(score, decoys, "maxlynx") == pytest.approx([0, 0, *[2 / 4] * 4, 3 / 4, 1, 1, 1])


@given(ITEMS)
def test_q_values_equal_a_search_over_every_threshold(items):
    def rate(threshold):
        tt, td, dd = ([k for s, k in items if s >= threshold].count(kind) for kind in (TT, TD, DD))
        return min(max((td - dd) / tt, 0), 1) if tt else 1

    slow = [min(rate(other) for other, _ in items if other <= score) for score, _ in items]
    assert plain_q(*zip(*items, strict=True)) == pytest.approx(slow)


@given(ITEMS, st.booleans())
def test_the_guard_only_raises_q_values_and_keeps_their_order(items, is_log_odds):
    score, decoys = zip(*sorted(items, reverse=True), strict=True)
    q = guarded_q(score, decoys, is_log_odds)
    assert (q >= plain_q(score, decoys)).all()
    assert (np.diff(q) >= 0).all()


@given(ITEMS, st.booleans())
def test_the_guard_adds_at_most_one_to_the_decoys(items, is_log_odds):
    score, decoys = zip(*items, (-9, TD), strict=True)
    counts = counts_of(score, decoys)
    least, most = (counts.q_values(counts.guarded_decoys("td-dd") + n) for n in (0, 1))
    q = guarded_q(score, decoys, is_log_odds)
    assert ((least <= q) & (q <= most)).all()


def test_a_dd_does_not_cancel_a_td_under_the_guard():
    score, decoys = [36, 35, 34, 33, 32, 31], [TD, DD, TT, TT, TT, TT]
    assert plain_q(score, decoys)[-1] == 0
    assert guarded_q(score, decoys, is_log_odds=True)[-1] >= 1 / 4


def test_with_no_decoys_log_odds_speak_for_themselves():
    q = guarded_q([30, *[0] * 9], [TT] * 10, is_log_odds=True)
    assert q[[0, -1]] == pytest.approx([0, 4.5 / 10], abs=1e-6)


def test_a_decoy_close_behind_the_threshold_counts_and_a_distant_one_does_not():
    targets, kinds = np.linspace(30, 3, 50), [TT] * 50 + [TD] * 30
    close, distant = (
        guarded_q([*targets, *np.linspace(best, best - 4, 30)], kinds, is_log_odds=True)[49]
        for best in (2.9, -6)
    )
    assert distant < 0.3 / 50 < 0.8 / 50 < close


def test_the_most_false_targets_follow_the_negative_binomial():
    for decoys in (0, 1, 7, 300, 5000):
        assert most_false(decoys) == stats.nbinom.ppf(0.95, decoys + 1, 0.5)


def test_a_fraction_is_never_finer_than_its_list_can_tell():
    assert resolvable(np.array([5e-8, 0.0123401, 0.01, 1])).tolist() == [0.001, 0.0124, 0.01, 1]
    assert resolvable(np.zeros(50_000))[0] == 2e-5


def test_pure_noise_seldom_passes_the_guard():
    random = np.random.default_rng(1)
    samples = [(random.gumbel(size=200), random.binomial(2, 0.5, 200)) for _ in range(300)]
    plain, guarded = (
        np.mean([(q(*sample) <= 0.01).any() for sample in samples]) for q in (plain_q, guarded_q)
    )
    assert plain > 0.4
    assert guarded < 0.03


@pytest.mark.parametrize("true_links", [10, 50, 150])
def test_a_short_list_keeps_its_fdr_and_its_clear_links(true_links):
    random = np.random.default_rng(true_links)
    errors, found = {plain_q: [], guarded_q: []}, []
    for _ in range(400):
        score = np.append(random.normal(14, 2, true_links), random.gumbel(size=200))
        decoys = np.append(np.zeros(true_links, int), random.binomial(1, 0.5, 200))
        for q, shares in errors.items():
            passed = (q(score, decoys) <= 0.01) & (decoys == TT)
            shares.append(passed[true_links:].sum() / max(passed.sum(), 1))
        found.append(passed[:true_links].mean())
    assert np.mean(errors[guarded_q]) < 0.013 < np.mean(errors[plain_q])
    assert np.mean(found) > 0.97


def test_error_probabilities_are_the_isotonic_regression_of_decoys_on_targets():
    random = np.random.default_rng(2)
    score = np.arange(500.0, 0, -1)
    decoys = random.binomial(1, np.linspace(0, 0.45, 500))
    counts = counts_of(score, decoys)
    pep = counts.error_probabilities(counts.false_targets("td-dd"))
    before_each_target = np.diff(np.cumsum(decoys)[decoys == TT], prepend=0)
    expected = IsotonicRegression(y_max=1).fit_transform(-score[decoys == TT], before_each_target)
    assert pep[decoys == TT] == pytest.approx(expected)
    assert (np.diff(pep) >= 0).all()
