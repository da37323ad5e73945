import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.isotonic import IsotonicRegression

from xlchain.confidence.qvalues import DD, TD, TT, Counts, probability

ITEMS = st.lists(st.tuples(st.integers(-8, 8), st.sampled_from([TT, TT, TD, DD])), min_size=1)


def counts_of(score, decoys):
    return Counts.of(np.array(score, float), np.array(decoys), np.ones(len(score), bool))


def plain_q(score, decoys, estimator="td-dd"):
    counts = counts_of(score, decoys)
    return counts.q_values(counts.false_targets(estimator))


def guarded_q(score, decoys, is_log_odds=False):
    counts = counts_of(score, decoys)
    own = counts.summed(probability(-np.array(score)) * np.equal(decoys, TT))
    return counts.q_values(
        counts.guarded(counts.false_targets("td-dd"), own if is_log_odds else None)
    )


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


def test_a_dd_does_not_cancel_a_td_under_the_guard():
    score, decoys = [6, 5, 4, 3, 2, 1], [TD, DD, TT, TT, TT, TT]
    assert plain_q(score, decoys)[-1] == 0
    assert guarded_q(score, decoys)[-1] == 1 / 4


def test_with_no_decoys_log_odds_speak_for_themselves():
    q = guarded_q([20, np.log(3)], [TT, TT], is_log_odds=True)
    assert q == pytest.approx([0, 1 / 8], abs=1e-6)


def test_the_log_odds_hold_however_many_decoys_fell_low():
    score = [*[30.0] * 50, *[0.0] * 2, *np.linspace(-5, -9, 100)]
    assert guarded_q(score, [TT] * 52 + [TD] * 100, is_log_odds=True)[51] == pytest.approx(1 / 52)


def test_with_log_odds_a_decoy_close_behind_the_threshold_counts_too():
    score = [*[30.0] * 100, *np.linspace(9, 5, 100), 8.5]
    decoys = [TT] * 100 + [TD] * 100 + [TT]
    with_odds, without = (guarded_q(score, decoys, each) for each in (True, False))
    assert with_odds[-1] - without[-1] == pytest.approx(1 / 101)
    assert with_odds[0] < 1e-6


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
    assert np.mean(errors[guarded_q]) < 0.012 < np.mean(errors[plain_q])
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
