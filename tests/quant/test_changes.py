import numpy as np
import pytest
from scipy import stats

from benchmarks import quant_accuracy as accuracy
from benchmarks.quant_tables import Experiment, Plan
from xlchain.formats.quantities.document import Comparison
from xlchain.quant.run import quantify
from xlchain.quant.samples import Replicate
from xlchain.quant.statistics import benjamini_hochberg, compare, moderated

HOLO = [Comparison("holo", "apo")]
THREE_EACH = [Replicate(f"{c}{n}", c, 0, []) for c in ("apo", "holo") for n in range(3)]


def test_benjamini_hochberg_equals_scipys():
    p = np.random.default_rng(0).random(50).round(1) ** 3
    found = benjamini_hochberg(np.append(np.nan, p))
    assert np.isnan(found[0])
    assert found[1:] == pytest.approx(stats.false_discovery_control(p))


def test_a_lone_row_gets_students_test():
    logs = np.array([[10, 10.4, np.nan, 11.2, 11.9, 11.5]])
    (found,) = compare(logs, THREE_EACH, HOLO)
    assert found.p[0] == pytest.approx(stats.ttest_ind(logs[0, 3:], logs[0, :2]).pvalue)


def test_samples_that_share_a_run_get_the_paired_test():
    logs = np.array([[10, 14, 12, 11.2, 14.9, 13.5]])
    mixed = [each._replace(mixture=at % 3) for at, each in enumerate(THREE_EACH)]
    (found,) = compare(logs, mixed, HOLO)
    assert found.p[0] == pytest.approx(stats.ttest_rel(logs[0, 3:], logs[0, :3]).pvalue)


def test_moderation_recovers_the_prior_that_variances_were_drawn_from():
    random, rows = np.random.default_rng(0), 20_000
    own = 0.09 * 6 / random.chisquare(6, rows) * random.chisquare(4, rows) / 4
    variances, freedom = moderated(own, np.full(rows, 4.0), random.normal(20, 2, rows))
    assert freedom == pytest.approx(6 + 4, rel=0.05)
    assert variances == pytest.approx((6 * 0.09 + 4 * own) / 10, rel=0.06)


def test_p_values_of_unchanged_rows_are_uniform():
    random, rows = np.random.default_rng(0), 5000
    level = random.normal(20, 2, (rows, 1))
    sigma = 0.3 * np.sqrt(5 / random.chisquare(5, (rows, 1))) * 2 ** ((20 - level) / 4)
    logs = level + sigma * random.normal(size=(rows, 6))
    logs[random.random(logs.shape) < 0.1] = np.nan
    p = compare(logs, THREE_EACH, HOLO)[0].p
    assert stats.kstest(p[np.isfinite(p)], "uniform").pvalue > 0.01


@pytest.mark.parametrize("label", ["", "linker", "silac", "15n"])
def test_known_changes_are_found(label, tmp_path):
    errors, false, changed = accuracy.drawn_changes(Plan(label=label, links=400), tmp_path)
    assert np.median(errors) < 0.2
    assert len(false) > 0.6 * changed
    assert np.mean(false) <= 0.1  # one draw of about 100 calls; the benchmark pools ten


def test_normalisation_holds_when_nearly_half_of_the_links_change(tmp_path):
    drawn = Experiment(Plan(links=300, monolinks=0, linear=0, changed=0.45, proteins=999), tmp_path)
    rows = quantify(drawn.table, drawn.design, drawn.features).rows
    still = [r.changes[0] for r in rows if not drawn.changes[accuracy.first_position(r)]]
    found = np.array([each.log2_fold_change for each in still], float)
    assert abs(np.nanmedian(found)) < 0.1


def test_more_protein_is_told_from_a_change_of_shape(tmp_path):
    """The protein P1 doubles, and nothing else changes."""
    drawn = Experiment(Plan(proteins=8, links=600, changed=0), tmp_path)
    rows = quantify(drawn.table, drawn.design, drawn.features).rows
    own = [r.changes[0] for r in rows if r.cells["proteins1"] == r.cells["proteins2"] == "P1"]
    own = [each for each in own if each.q_value is not None]
    for name, expected in (("", 1), ("protein1_", 1), ("corrected_", 0)):
        found = [getattr(each, f"{name}log2_fold_change") for each in own]
        assert np.median(found) == pytest.approx(expected, abs=0.2)
    assert np.mean([each.q_value <= 0.05 for each in own]) > 0.5
    assert not any(each.corrected_q_value <= 0.05 for each in own)
