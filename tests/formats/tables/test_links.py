import pytest

from xlchain.formats.tables.links import LINK_COLUMNS, link_of, target_of

A = ("PEKTIDE", "3", "P1", "13", "false")
B = ("SAKMPLE", "3", "P2", "43", "false")
NONE = ("",) * 5


def link(first, second=NONE, product="crosslink"):
    return link_of(dict(zip(LINK_COLUMNS, (product, *first, *second), strict=True)))


def shared_levels(one, other):
    return [a == b for a, b in zip(one[:3], other[:3], strict=True)]


@pytest.mark.parametrize(
    ("instead_of_a", "expected"),
    [
        (("PEKTLDE", "3", "P1", "13", "false"), [True, True, True]),
        (("ARPEKTIDE", "5", "P1", "13", "false"), [False, True, True]),
        (("PEKTIDE", "4", "P1", "14", "false"), [False, False, True]),
        (("PEKTIDE", "3", "P1;P1", "13;13", "false"), [True, True, True]),
        (("PEKTIDE", "3", "DECOY_P1", "13", "true"), [False, False, False]),
    ],
)
def test_which_rows_are_one_link(instead_of_a, expected):
    assert shared_levels(link(A, B), link(B, instead_of_a)) == expected


def test_products_never_merge():
    assert not any(shared_levels(link(A, B), link(A, B, "noncovalent")))


def test_an_ambiguous_peptide_gives_one_link_that_holds_every_place():
    one = link(("PEKTIDE", "3", "P3;P1;P1", "7;13;90", "false"), B)
    other = link(("PEKTIDE", "3", "P1;P1;P3", "90;13;7", "false"), B)
    assert all(shared_levels(one, other))
    assert one.ends[0].places == (("P1", 13), ("P1", 90), ("P3", 7))
    assert one.residue_pair != link(A, B).residue_pair


@pytest.mark.parametrize(
    ("proteins", "positions", "decoy", "expected"),
    [
        ("P2", "43", "false", ("between", 0, None)),
        ("P2;P1;P1", "43;20;300", "false", ("self", 0, 7)),
        ("DECOY_P1", "10", "true", ("self", 1, 3)),
        ("REV__P1", "", "true", ("self", 1, None)),
        ("REV_P1", "10", "false", ("between", 0, None)),
    ],
)
def test_class_decoys_and_distance(proteins, positions, decoy, expected):
    found = link(A, ("SAKMPLE", "3", proteins, positions, decoy))
    assert (found.link_class, found.decoys, found.sequence_distance) == expected


def test_a_loop_link_has_two_ends_in_one_peptide():
    loop = link(("PEKTIKE", "3", "DECOY_P1", "13", "true"), ("", "6", "", "", ""), "looplink")
    assert [end.places for end in loop.ends] == [(("P1", 13),), (("P1", 16),)]
    assert (loop.link_class, loop.decoys) == ("", 1)


def test_without_positions_different_peptides_stay_different_residues():
    one, other = (link((text, "3", "P1", "", "false"), B) for text in ("PEKTIDE", "AAKAAR"))
    assert shared_levels(one, other) == [False, False, True]


def test_only_a_leading_mark_is_taken_from_a_decoy():
    assert list(map(target_of, ["DECOY_rev_1", "REV1_HUMAN"])) == ["rev_1", "REV1_HUMAN"]
