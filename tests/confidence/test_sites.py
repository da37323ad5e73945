"""What XLFDR makes of the odds and site probabilities of our own searches."""

import pytest

from tests.confidence.tables import assessed, pair

SURE = 30
NEGLIGIBLE = 0.0011
"""No q-value of a short list is under 0.001."""


def found(score=SURE, kind="TT", sites=1, **cells):
    odds = {"log_odds": score, "partial1": 1, "site_probability1": sites, "site_probability2": 1}
    return pair(score, kind, **odds | cells)


def test_a_few_sure_links_pass_and_a_doubtful_one_does_not():
    result = assessed([*[found()] * 7, found(0)], ranking="score")
    assert list(result["accepted"]) == [True] * 7 + [False]
    assert result["q_csm"][-1] == pytest.approx(0.5 / 8, rel=0.01)
    assert result["pep"][-1] == pytest.approx(0.5, rel=0.01)
    assert "rest only on the search's own scores" in result.warnings


def test_a_score_that_someone_replaced_is_not_read_as_log_odds():
    matches = [found(0.9, log_odds=SURE), found(0.1, "TD", log_odds=-3)]
    assert list(assessed(matches)["accepted"]) == [True, False]


def test_a_doubtful_site_counts_only_against_the_residue_pair():
    matches = [*[found()] * 9, found(sites=0.6)]
    result = assessed(matches)
    assert result["q_residue_pair"] == pytest.approx([0] * 9 + [0.8 / 1.4 / 10], abs=NEGLIGIBLE)
    assert result["q_peptide_pair"].max() < NEGLIGIBLE
    assert not result["accepted"][-1]
    for settings in ({"site_errors": False}, {"counting": "plain"}):
        assert assessed(matches, **settings)["accepted"].all()


def test_one_spectrum_with_a_sure_site_settles_its_link():
    matches = [found(sites=0.6, alpha=1, beta=2), found(alpha=1, beta=2), *[found()] * 8]
    assert assessed(matches)["accepted"].all()


def test_a_site_is_doubted_more_where_other_spectra_show_its_neighbour():
    doubtful = found(sites=0.8, alpha=1, beta=2, site1=2, positions1=2)
    alone = assessed([doubtful, *[found()] * 9])
    rivalled = assessed([doubtful, found(alpha=1, beta=2), *[found()] * 8])
    assert alone["q_residue_pair"][0] == pytest.approx(0.4 / 1.2 / 10, abs=NEGLIGIBLE)
    assert rivalled["q_residue_pair"][0] == pytest.approx(4 / 4.8 / 10, abs=NEGLIGIBLE)


def test_sites_that_are_mostly_uncertain_give_a_warning_and_not_an_empty_result():
    result = assessed([found(sites=0.5)] * 15)
    assert result["accepted"].all()
    assert "about 67% of the residue pairs" in result.warnings


def test_a_decoy_linked_to_itself_adds_an_error():
    matches = [found(40, "TD"), found(40, "TD"), found(40, "DD", alpha=1, beta=1), *[found()] * 10]
    assert assessed(matches)["q_csm"][-1] == pytest.approx(3 / 10)
    assert assessed(matches, counting="plain")["q_csm"][-1] == pytest.approx(1 / 10)
