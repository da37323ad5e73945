"""The search's odds, updated by the proteins that other spectra show."""

import random

import numpy as np
import pytest

from tests.confidence.tables import Result, assessed, pair, single, table_of
from xlchain.confidence import context
from xlchain.confidence.matches import read_matches
from xlchain.confidence.settings import FdrSettings

SURE, DOUBTFUL, HOPELESS = 20, 1, -6
LENGTH = 7
"""Of every peptide in these tables."""


def link(score, proteins, alpha, beta, kind="TT", **cells):
    return pair(score, kind, alpha, beta, proteins, log_odds=score, **cells)


def sample():
    """A binds B and C binds D. Wrong matches fall on proteins that nothing else shows."""
    places = range(100, 400, 10)
    right = [link(SURE, names, at, at) for names in ("AB", "CD") for at in places]
    return right + [link(HOPELESS, ("A", f"X{at}"), at, at) for at in places]


def gain(match, *others):
    result = assessed([match, *others, *sample()])
    return result["final_score"][0] - result["score"][0]


def test_a_known_pair_gains_and_an_unseen_protein_loses():
    known, unseen = (gain(link(DOUBTFUL, names, 10, 20)) for names in ("AB", "AZ"))
    assert known > 1 > -1 > unseen
    assert gain(link(DOUBTFUL, "AC", 10, 20)) < known


@pytest.mark.parametrize("names", ["AB", "AC", "AZ", "AA"])
def test_a_decoy_gains_what_its_target_would(names):
    assert len({gain(link(DOUBTFUL, names, 10, 20, kind)) for kind in ("TT", "TD", "DD")}) == 1


def test_a_decoy_is_as_good_a_witness_as_its_target():
    doubtful = link(DOUBTFUL, "AZ", 10, 20)
    target, decoy = (gain(doubtful, link(SURE, "AZ", 30, 40, kind)) for kind in ("TT", "TD"))
    assert target == decoy > gain(doubtful)


def test_an_error_that_repeats_itself_gains_nothing_by_it():
    repeats = [link(SURE, "AZ", alpha, beta) for alpha in (10, 30, 50) for beta in (20, 23)]
    result = assessed([link(DOUBTFUL, "AZ", 10, 20), link(DOUBTFUL, "AY", 10, 20), *repeats])
    assert result["final_score"][0] == result["final_score"][1]


def test_the_search_s_own_score_can_be_asked_for():
    result = Result(table_of(sample()), ranking="score")
    assert (result["final_score"] == result["score"]).all()


def test_a_match_with_no_position_keeps_its_odds():
    assert gain(link(DOUBTFUL, "AB", 10, 20, positions1="")) == 0


def test_a_self_link_is_placed_in_the_protein_that_holds_both_peptides():
    shared = link(DOUBTFUL, "BB", 10, 20, proteins1="0;B", positions1="500;12", site1=3)
    matches = read_matches(table_of([shared]), [], FdrSettings())
    assert matches.starts.tolist() == [[10, 20]]
    assert matches.proteins[0, 0] == matches.proteins[0, 1]


def test_witnesses_are_counted_as_a_plain_loop_counts_them():
    draw = random.Random(0)

    def peptide():
        # Far enough apart that no witness overlaps two peptides which do not overlap each other.
        return draw.choice("ABCD"), draw.randrange(1, 12) * 3 * LENGTH + draw.randrange(LENGTH)

    rows = [[peptide() for _ in range(draw.choice((1, 2, 2)))] for _ in range(80)]
    is_witness = np.array([draw.random() < 0.5 for _ in rows])
    witnesses = [row for row, flag in zip(rows, is_witness, strict=True) if flag]

    def others(protein, row, among):
        def overlaps(start):
            return any(name == protein and abs(start - own) < LENGTH for name, own in row)

        seen = {start for other in among for name, start in other if name == protein}
        return sum(not overlaps(start) for start in seen)

    def names(row):
        return {name for name, _ in row}

    def as_match(row):
        proteins, starts = zip(*row, strict=True)
        if len(row) == 1:
            return single(0, alpha=starts[0], proteins=proteins)
        return link(0, proteins, *starts)

    matches = read_matches(table_of(map(as_match, rows)), [], FdrSettings())
    peptides = [min(others(name, row, witnesses) for name in names(row)) for row in rows]
    links = [
        min(others(name, row, same_pair) for name in names(row)) * (len(names(row)) - 1)
        for row in rows
        for same_pair in [[other for other in witnesses if names(other) == names(row)]]
    ]
    assert context._other_peptides(matches, is_witness).tolist() == peptides
    assert context._other_links(matches, is_witness).tolist() == links
    assert max(links) > 1
