import csv
import random
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from benchmarks.fdr_tables import drawn_rows, drawn_table
from tests.confidence.tables import Result, assessed, only_columns, pair
from xlchain.confidence import rescoring
from xlchain.errors import XlchainError
from xlchain.exchange.reading import read_results
from xlchain.formats.tables.csm_columns import REQUIRED
from xlchain.formats.tables.csm_table import CsmTable
from xlchain.formats.tables.tsv import Metadata

BARE = (*REQUIRED, "truth")


@pytest.fixture(scope="module")
def table():
    return drawn_table(8000)


@pytest.fixture(scope="module")
def learned(table):
    return Result(table)


def right_at(result, fdr=0.01):
    return np.count_nonzero(result.target_links & (result["q_csm"] <= fdr) & result["truth"])


def changed(change, count=4000):
    rows = ({name: row[name] for name in BARE} | change(row) for row in drawn_rows(count))
    return CsmTable.from_rows("changed", Metadata(), rows)


def test_rescoring_finds_more_at_the_error_it_reports(table, learned):
    assert "pairs by a learned score; single peptides by a learned" in learned.summary["ranking"]
    assert right_at(learned) > 1.2 * right_at(Result(table, ranking="score"))
    passed = learned.target_links & (learned["q_csm"] <= 0.05)
    assert 1 - learned["truth"][passed].mean() == pytest.approx(0.05, abs=0.015)


def test_pep_is_calibrated(learned):
    pep, wrong = learned["pep"][learned.target_links], ~learned["truth"][learned.target_links]
    for low, high in ((0, 0.02), (0.02, 0.3), (0.3, 1)):
        band = (low < pep) & (pep <= high)
        expected = pep[band].sum()
        # The wrong targets and the decoys that predict them both scatter as counts do.
        assert abs(wrong[band].sum() - expected) < 3 * np.sqrt(wrong[band].sum() + 3 * expected)
    assert pep.min() > 0


def test_final_score_is_what_was_sorted_by(learned):
    rows = learned["link_class"] == "self"
    order = np.argsort(-learned["final_score"][rows])
    assert (np.diff(learned["q_csm"][rows][order]) >= 0).all()
    assert (np.diff(learned["pep"][rows][order]) >= 0).all()


def test_small_data_falls_back_on_the_score_and_says_so():
    result = Result(drawn_table(150))
    assert result.summary["ranking"].startswith(
        "pairs by the search's score and the proteins that other spectra show (too few to rescore"
    )
    assert np.corrcoef(result["final_score"], result["score"])[0, 1] > 0.99


def test_columns_of_noise_do_no_harm():
    noise = random.Random(0)
    columns = ("andromeda", "partial1", "partial2", "delta_score")

    def with_noise(row):
        return {name: str(noise.random()) for name in columns}

    ours = Result(changed(lambda row: with_noise(row) | {"log_odds": row["score"]}))
    assert "a learned score did not" in ours.summary["ranking"].partition(";")[0]
    theirs = Result(table := changed(with_noise))
    passed = theirs.target_links & (theirs["q_csm"] <= 0.05)
    assert right_at(theirs, 0.05) > 0.95 * right_at(Result(table, ranking="score"), 0.05)
    assert 1 - theirs["truth"][passed].mean() < 0.065


def test_an_unknown_column_is_used_only_when_named(table):
    bare = only_columns(table, BARE)
    assert "no other evidence" in Result(bare).summary["ranking"]
    assert right_at(Result(bare, features=("truth",))) > 1.3 * right_at(Result(bare))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"features": ("nothing",)}, "has no column 'nothing'"),
        ({"features": ("sequence1",)}, "sequence1 must hold numbers"),
        ({"ranking": "weaker-partial"}, "needs partial1 and partial2"),
        ({"ranking": "maxlynx"}, "needs partial1 and partial2"),
    ],
)
def test_a_ranking_that_the_table_cannot_give_is_refused(settings, message):
    with pytest.raises(XlchainError, match=message):
        assessed([pair(1)], **settings)


def test_another_engines_total_gives_way_to_its_weaker_partial_score():
    def total_of(row):
        evidence = {name: row[name] for name in ("partial1", "partial2")}
        return evidence | {"score": row["partial1"]}

    table = changed(total_of, 1500)
    result = Result(replace(table, lines=[line for line in table.lines if "crosslink" in line]))
    assert "the search's score" not in result.summary["ranking"]
    weaker = Result(table, ranking="weaker-partial")
    pairs = weaker["product"] == "crosslink"
    assert (weaker["final_score"] == np.fmin(weaker["partial1"], weaker["partial2"]))[pairs].all()


def test_folds_score_each_row_once_and_share_no_peptide():
    peptides = np.random.default_rng(0).integers(300, size=(2000, 2))
    times_scored = np.zeros(len(peptides), int)
    for held_out, training in rescoring.folds(peptides):
        times_scored += held_out
        assert training.mean() > 0.4
        assert not np.isin(peptides[held_out], peptides[training]).any()
    assert (times_scored == 1).all()


def test_the_regression_agrees_with_scikit_learn():
    generator = np.random.default_rng(0)
    x = generator.normal(size=(500, 6))
    y = x @ np.arange(6) + generator.logistic(size=500) > 0
    oracle = LogisticRegression(C=1 / rescoring._RIDGE, fit_intercept=False, tol=1e-8).fit(x, y)
    assert rescoring._logistic_regression(x, y, None) == pytest.approx(oracle.coef_[0], abs=0.02)


def test_maxlynx_pep_uses_both_scores_and_the_three_properties():
    def evidence(row):
        return {name: row[name] for name in ("andromeda", "partial1", "partial2")}

    def with_telling_charge(row):
        return evidence(row) | {"charge": "3" if row["truth"] == "true" else row["charge"]}

    settings = {"ranking": "maxlynx", "estimator": "maxlynx", "level": "csm"}
    result = Result(changed(evidence), **settings)
    assert result["pep"] == pytest.approx(np.minimum(10 ** -result["final_score"], 1))
    by_total = Result(changed(lambda row: {"score": row["andromeda"]}), estimator="maxlynx")
    by_all = Result(changed(with_telling_charge), **settings)
    assert 1.5 * right_at(by_total, 0.05) < right_at(result, 0.05) < right_at(by_all, 0.05)


def test_kojaks_whole_run(reference):
    folder = reference / "data" / "library-dss"
    groups = {}
    with (folder / "peptide_groups.tsv").open() as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            groups.setdefault(row["peptide"].replace("I", "L"), set()).add(row["group"])
    result = Result(read_results(folder / "reference" / "kojak_R1_as_csms.tsv"))
    passed = result.target_links & (result["q_csm"] <= 0.01)
    first, second = (
        [groups.get(sequence.replace("I", "L"), set()) for sequence in result[name][passed]]
        for name in ("sequence1", "sequence2")
    )
    right = sum(bool(a & b) for a, b in zip(first, second, strict=True))
    assert right >= max(300, 0.99 * passed.sum())
