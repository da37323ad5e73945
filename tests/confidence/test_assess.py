import numpy as np
import pytest

from benchmarks.fdr_tables import drawn_table
from tests.confidence.tables import (
    Result,
    as_bytes,
    assessed,
    only_columns,
    pair,
    single,
    table_of,
)
from xlchain.confidence.assess import ADDED_COLUMNS
from xlchain.confidence.settings import LEVELS, q_column
from xlchain.formats.tables.csm_columns import REQUIRED
from xlchain.formats.tables.links import link_of


@pytest.fixture(scope="module")
def bare():
    return only_columns(drawn_table(3000), REQUIRED)


def test_the_error_grows_as_true_matches_merge():
    result = assessed(
        [
            *(pair(9, alpha=1, beta=2) for _ in range(5)),
            pair(8, alpha=2, beta=1),
            pair(7, alpha=1, beta=2, sequence1="KAAAACRMISSEDK"),
            pair(6, alpha=3, beta=4),
            pair(5, "TD"),
        ]
    )
    assert [result[q_column(level)][-1] for level in LEVELS] == pytest.approx(
        [1 / 8, 1 / 3, 1 / 2, 1]
    )


def test_self_and_between_links_are_apart_unless_pooled():
    matches = [pair(9), pair(8), pair(7), pair(6, "TD", proteins="AB"), pair(5, proteins="AB")]
    assert list(assessed(matches)["link_class"]) == ["self"] * 3 + ["between"] * 2
    assert list(assessed(matches)["q_csm"]) == [0, 0, 0, 1, 1]
    assert list(assessed(matches, separate_classes=False)["q_csm"]) == [0, 0, 0, 0.25, 0.25]


@pytest.mark.parametrize(
    "look_alike",
    [
        pair(9, adjacent="true"),
        pair(9, product="noncovalent"),
        single(9),
        single(9, product="linear"),
        single(9, product="looplink", site2=3),
    ],
)
def test_other_products_lend_cross_links_no_confidence(look_alike):
    result = assessed([pair(8), pair(7, "TD"), pair(6), *[look_alike] * 200])
    assert [result[q_column(level)][2] for level in LEVELS[:3]] == [0.5] * 3


def test_an_adjacent_pair_takes_the_q_value_of_the_links_around_it():
    matches = [pair(9), pair(8, adjacent="true"), pair(7, "TD"), pair(6), pair(5, adjacent="true")]
    assert list(assessed(matches)["q_csm"]) == [0, 0, 0.5, 0.5, 0.5]
    assert assessed(matches).summary["counts"][0]["adjacent"] == 1
    assert list(assessed(matches, keep_adjacent=False)["q_csm"]) == [0, 1, 0.5, 0.5, 1]


def test_single_peptides_count_decoys_over_targets():
    matches = [single(9), single(8, "D"), single(7), single(6, product="looplink", site2=3)]
    assert list(assessed(matches)["q_csm"]) == [0, 0.5, 0.5, 0]
    assert assessed(matches, estimator="maxlynx")["q_csm"] == pytest.approx([0, *[1 / 3] * 3])


@pytest.mark.parametrize(
    ("settings", "removed"),
    [
        ({"min_csms": 2}, {"alpha": 50, "beta": 90}),
        ({"min_distance": 4}, {"alpha": 50, "beta": 53}),
        ({"min_peptide_length": 6}, {"sequence2": "KAAAR"}),
    ],
)
def test_filters_remove_targets_and_decoys_before_the_estimate(settings, removed):
    stays = [pair(5, alpha=1, beta=5)] * 2
    result = assessed([pair(9, **removed), pair(8, "TD", **removed), *stays], **settings, fdr=1)
    for name in ("pep", *map(q_column, LEVELS)):
        assert list(result[name][:2]) == [1, 1]
    assert list(result["q_csm"][2:]) == [0, 0]
    assert list(result["accepted"]) == [False, False, True, True]


@pytest.mark.parametrize("level", LEVELS)
def test_a_row_is_accepted_when_it_passes_every_level_up_to_the_chosen_one(bare, level):
    result = Result(bare, level=level, fdr=0.05)
    worst = np.max([result[q_column(each)] for each in LEVELS[: LEVELS.index(level) + 1]], axis=0)
    assert result["accepted"].any()
    assert (result["accepted"] == (worst <= 0.05)).all()


def test_results_nest_and_q_values_do_not_depend_on_the_fdr():
    table = drawn_table(2000)
    strict, loose = Result(table, fdr=0.01), Result(table, fdr=0.05)
    assert 0 < strict["accepted"].sum() < loose["accepted"].sum()
    assert (loose["accepted"] >= strict["accepted"]).all()
    assert (strict["q_residue_pair"] == loose["q_residue_pair"]).all()


def test_the_summary_counts_the_distinct_items_of_the_accepted_rows(bare):
    result = Result(bare, fdr=0.1)
    rows = [row for row in result.table.rows() if row["accepted"] == "true"]
    links = [link for link in map(link_of, rows) if link.link_class == "between"]
    assert len(links) < ((result["q_csm"] <= 0.1) & (result["link_class"] == "between")).sum()
    for number, level in enumerate(LEVELS):
        items = {(link.decoys, (row, *link)[number]) for row, link in enumerate(links)}
        tt, td, dd = np.bincount([decoys for decoys, _ in items], minlength=3)
        expected = {"level": level, "class": "between", "TT": tt, "TD": td, "DD": dd, "adjacent": 0}
        assert expected in result.summary["counts"]
    assert len(result.summary["counts"]) == 3 * len(LEVELS)


def test_the_summary_says_how_many_links_may_be_wrong():
    result = assessed([*map(pair, range(10, 310)), pair(50.5, "TD"), pair(40.5, "TD")])
    assert result.summary["possibly_wrong"] == {"of": 300, "expected": 2, "at_most": 8}


@pytest.mark.parametrize("odds", [False, True])
def test_noise_passes_nothing(odds):
    kinds, passing = ["TT"] * 16 + ["TD"] * 20 + ["DD"] * 24, 0
    for seed in range(20):
        scores = np.random.default_rng(seed).normal(size=len(kinds)).round(3)
        cells = [{"log_odds": score, "partial1": 1} if odds else {} for score in scores]
        matches = [pair(*each, **more) for *each, more in zip(scores, kinds, cells, strict=True)]
        assert not assessed(matches, fdr=0.05)["accepted"].any()
        passing += assessed(matches, fdr=0.05, counting="plain")["accepted"].any()
    assert passing > 10


def test_a_short_peptide_of_several_proteins_founds_no_protein_pair():
    short = {"sequence2": "KAR", "proteins2": "B;C", "positions2": "5;9"}
    result = assessed([pair(9, proteins="AB", **short), pair(8, proteins="AD"), pair(1, "TD")])
    assert list(result["accepted"][:2]) == [True, True]
    assert list(result["q_protein_pair"][:2]) == [1, 0]
    counts = [each["TT"] for each in result.summary["counts"] if each["class"] == "between"]
    assert counts == [2, 2, 2, 1]


def test_the_errors_of_short_partners_are_added_to_what_the_decoys_show():
    def highest_q(finding):
        sure = [pair(30, log_odds=30, partial1=1)] * 200
        doubtful = [pair(-2, log_odds=-2, partial1=1, second_look=finding)] * 20
        decoy = pair(-9, "TD", log_odds=-9, partial1=1)
        return assessed([*sure, *doubtful, decoy], ranking="score")["q_csm"][-2]

    assert highest_q("side site") <= 1.01 / 220 < 10 / 220 < highest_q("short partner")


def test_the_summary_says_what_the_second_look_added():
    found = ("", "Methyl;side site", "side site")
    result = assessed([*(pair(9, second_look=each) for each in found), pair(1, "TD")])
    assert result.summary["second_look"] == {"csms": 2, "found": {"side site": 2, "Methyl": 1}}


def test_a_table_with_no_decoys_gets_a_warning_and_no_zero():
    result = assessed([pair(score) for score in range(20)])
    assert "no decoys" in result.warnings
    assert (result["q_csm"] == 1 / 20).all()
    assert not result["accepted"].any()


def test_as_many_dd_as_td_among_few_links_is_warned_of():
    result = assessed([pair(9), pair(8, "TD"), pair(7, "DD"), pair(6), pair(5)])
    assert "1 DD but only 1 TD" in result.warnings
    assert (result["pep"] > 0).all()


def test_a_well_resolved_result_has_no_warning():
    assert not assessed([*map(pair, range(10, 300)), pair(5, "TD")]).warnings


def test_an_empty_result_is_explained():
    assert "no cross-link passes" in assessed([pair(9, "TD"), pair(8)]).warnings


def test_csms_that_pass_in_vain_are_explained():
    matches = [*[pair(5, alpha=1, beta=2)] * 200, pair(6, "TD")]
    assert "200 CSMs pass but no peptide pairs" in assessed(matches).warnings


def test_no_matches_give_a_valid_empty_table():
    result = Result(table_of([]))
    assert result.table.columns == (*REQUIRED, *ADDED_COLUMNS, "contaminant")
    assert (result.table.lines, result.summary["counts"], result.warnings) == ([], [], "")


def test_a_second_assessment_replaces_the_first():
    table = table_of([pair(9, note="kept"), pair(8, "TD"), pair(7)], warning="from the search")
    once = Result(table, fdr=0.6)
    again = Result(Result(table, fdr=0.01).table, fdr=0.6)
    assert as_bytes(again.table) == as_bytes(once.table)
    assert "from the search" in again.warnings
    assert again["note"][0] == "kept"


@pytest.mark.filterwarnings("ignore:More DD")
def test_q_values_agree_with_xifdr(bare):
    full_fdr = pytest.importorskip("xifdr.fdr").full_fdr
    polars = pytest.importorskip("polars")
    # xifdr gives overlapping peptides a third class, which we do not have.
    links = [row for row in bare.rows() if row["positions2"] not in ("", row["positions1"])]
    for number, row in enumerate(links):  # xifdr lets tied scores pass one by one
        row["score"] += f"{number:04}"
    result = Result(type(bare).from_rows("links", bare.metadata, links), combine="squares")
    theirs = {"score": result["score"], "charge": 3, "row": np.arange(len(links))}
    for side in "12":
        theirs |= {
            f"sequence_p{side}": result[f"sequence{side}"],
            f"protein_p{side}": np.char.replace(result[f"proteins{side}"], "DECOY_", "REV_"),
            f"start_pos_p{side}": [[int(start)] for start in result[f"positions{side}"]],
            f"link_pos_p{side}": 1,
            f"decoy_p{side}": result[f"decoy{side}"],
        }
    frames = full_fdr(polars.DataFrame(theirs), unique_csm=False, td_prob=0, td_prot_prob=0)
    for ours, level in zip(LEVELS, ("csm", "pep", "link", "ppi"), strict=True):
        frame = frames[level]
        while frame["row"].dtype.is_nested():
            frame = frame.with_columns(polars.col("row").list.first())
        rows, expected = (frame[name].to_numpy() for name in ("row", f"{level}_fdr"))
        assert len(set(expected)) > 100
        assert result[q_column(ours)][rows] == pytest.approx(expected.clip(0, 1))
