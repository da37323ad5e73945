import pytest

from tests.confidence.tables import assessed, pair

BONDS = 6
"""Of every peptide in these tables."""


def link(bonds, kind="TT", proteins="AB", score=20):
    seen = {"coverage1": 1, "coverage2": bonds / BONDS if bonds else ""}
    return pair(score, kind, proteins=proteins, log_odds=score, **seen)


def final_score(match):
    return assessed([match])["final_score"][0]


def test_strong_ions_at_two_bonds_do_not_make_a_between_link():
    assert not assessed([link(2)])["accepted"][0]
    assert assessed([link(BONDS)])["accepted"][0]


def test_each_bond_raises_the_limit_for_targets_and_decoys_alike():
    targets, decoys = ([final_score(link(n, kind)) for n in (2, 3, 4)] for kind in ("TT", "TD"))
    assert targets == decoys == pytest.approx([1, 3.5, 6], abs=1e-4)


@pytest.mark.parametrize("match", [link(2, proteins="AA"), link(None), link(BONDS, score=-3)])
def test_self_links_unknown_coverage_and_low_odds_stay_as_they_are(match):
    assert final_score(match) == pytest.approx(match["score"], abs=1e-4)
