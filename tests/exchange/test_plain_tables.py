import logging

import pytest

from tests.exchange.samples import empty, exported, judged, records, row, rows, unjudged
from tests.report.tables import crosslink, table_of
from xlchain.errors import UsageError
from xlchain.exchange.sheets import as_text, plain_line
from xlchain.formats.tables.tsv import encode, encode_list

TABLES = ("csms", "peptide-pairs", "residue-pairs", "protein-pairs", "monolinks")


def test_csms_are_the_accepted_targets_unless_all_are_asked_for(caplog):
    with caplog.at_level(logging.INFO):
        scans = [int(each["scan"]) for each in records(exported(judged(), "csms"))]
    assert scans == list(range(1, 16))
    assert "left out: 1 decoy, 1 rejected" in caplog.text
    assert len(records(exported(judged(), "csms", all=True))) == len(rows())


def test_a_passing_decoy_is_left_out():
    decoy = row(1, "crosslink", ("MAGKLLER", 4), ("HHKGGR", 3, True))
    assert records(exported(judged([decoy]), "residue-pairs")) == []


def test_a_short_peptide_of_several_proteins_founds_no_protein_pair():
    short = crosslink(10, "5;9", proteins2="P2;P3", sequence2="GKR")
    table = table_of([short, short | {"sequence2": "GKAAR", "proteins2": "P4;P5"}])
    assert len(records(exported(table, "residue-pairs"))) == 2
    assert [each["proteins2"] for each in records(exported(table, "protein-pairs"))] == ["P4;P5"]


def test_a_residue_pair_counts_its_csms_and_each_feature_once():
    pairs = records(exported(judged(), "residue-pairs"))
    best = pairs[0]
    assert len(pairs) == 6
    assert [best[name] for name in ("proteins1", "positions1", "proteins2", "positions2")] == [
        *("ONE", "4", "TWO", "10")
    ]
    assert (best["csms"], best["peptide_pairs"], best["link_class"]) == ("4", "2", "between")
    assert (best["csms_a"], best["csms_b"]) == ("3", "1")
    assert (best["intensity_a"], best["intensity_b"]) == ("150", "7")
    assert (pairs[1]["csms_b"], pairs[1]["intensity_a"]) == ("0", "")


def test_ends_stand_in_one_order_and_take_their_structure_cells_along():
    place = {"distance": "12.5", "chain1": "B", "residue1": "110", "chain2": "A", "residue2": "4"}
    table = judged([row(1, "crosslink", ("GGKHHR", 3), ("MAGKLLER", 4), **place)])
    (pair,) = records(exported(table, "residue-pairs"))
    assert [pair[name] for name in ("proteins1", "sequence1", "site1", "chain1", "residue1")] == [
        *("ONE", "MAGKLLER", "4", "A", "4")
    ]
    assert (pair["chain2"], pair["distance"]) == ("B", "12.5")


def test_peptide_pairs_and_protein_pairs():
    assert [p["csms"] for p in records(exported(judged(), "peptide-pairs"))] == ["3", *"111111"]
    found = {
        (pair["proteins1"], pair["proteins2"]): (pair["csms"], pair["residue_pairs"])
        for pair in records(exported(judged(), "protein-pairs"))
    }
    assert found == {
        ("ONE", "TWO"): ("6", "3"),
        ("ONE", "ONE;TWO"): ("1", "1"),
        ("TWO", "TWO"): ("2", "2"),
    }


def test_protein_pairs_above_the_fdr_are_warned_of(caplog):
    table = judged()
    table.lines[:] = [line.replace("\t0.001\t0.002", "\t0.2\t0.002") for line in table.lines]
    exported(table, "protein-pairs")
    assert "3 of these protein pairs have a q_protein_pair above 0.01" in caplog.text


def test_monolinks_are_counted_by_residue():
    (site,) = records(exported(judged(), "monolinks"))
    assert (site["proteins1"], site["positions1"], site["monolink"]) == (
        "TWO",
        "10",
        "ammonia;water",
    )
    assert (site["csms_a"], site["csms_b"]) == ("1", "1")


def test_loop_links_are_residue_pairs_on_request():
    pairs = records(exported(judged(), "residue-pairs", product="looplink"))
    assert [(p["positions1"], p["positions2"]) for p in pairs] == [("18", "21"), ("26", "29")]
    with pytest.raises(UsageError, match="cannot hold linear"):
        exported(judged(), "residue-pairs", product="linear")


def test_with_all_decoys_and_rejected_pairs_are_marked():
    pairs = records(exported(judged(), "residue-pairs", all=True))
    assert [pair["accepted"] for pair in pairs] == ["true"] * 6 + ["false"] * 2
    assert sum("true" in (pair["decoy1"], pair["decoy2"]) for pair in pairs) == 1


def test_a_table_that_has_not_been_through_xlfdr_gives_its_targets_and_a_warning(caplog):
    assert len(records(exported(unjudged(rows()), "csms"))) == len(rows()) - 1
    assert "have not been through XLFDR" in caplog.text


@pytest.mark.parametrize("name", TABLES)
def test_an_empty_result_is_its_column_names(name):
    (header,) = exported(empty(), name).decode().splitlines()
    assert "proteins1" in header.split("\t")


@pytest.mark.parametrize(
    ("cell", "safe"),
    [
        ("=cmd|' /C calc'!A0", "'=cmd|' /C calc'!A0"),
        ("+SUM(A1)", "'+SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("@x", "'@x"),
        ("\t=1", "' =1"),
        ('"=1"', '\'"=1"'),
        ("P1;=2", "P1;'=2"),
        ("a\tb\nc", "a b c"),
        *((same, same) for same in ("-1.5e-3", "+2", "scan=3", "AK[+156.07]R", "3;-4")),
    ],
)
def test_text_stays_text(cell, safe):
    assert as_text(cell) == safe
    for line in (f"{encode(cell)}\t-1", f"-1\t{encode(cell)}"):
        assert sorted(plain_line(line).split("\t")) == sorted([safe, "-1"])


@pytest.mark.parametrize("name", TABLES[:-1])
def test_users_text_is_decoded_and_keeps_the_columns(name):
    cells = {
        "proteins1": encode_list(['"50%\tx']),
        "proteins2": "=cmd",
        "spectrum_id": encode("a\nb"),
    }
    made = [row(1, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), run="=run", **cells)]
    data = exported(judged(made), name)
    (found,) = records(data)
    assert {found["proteins1"], found["proteins2"]} == {'"50% x', "'=cmd"}
    assert len({line.count(b"\t") for line in data.splitlines()}) == 1
    assert not any(cell.startswith("=") for pair in found.items() for cell in pair)


def test_genes_and_descriptions_follow_the_ends_and_stand_last(tmp_path):
    (tmp_path / "fasta").write_text(
        ">sp|ONE|ONE_BOVIN First; of two OS=Bos taurus GN=one\nMAGKLLER\n>TWO =Second\nGGKHHR\n"
    )
    table = judged([row(1, "crosslink", ("GGKHHR", 3), ("MAGKLLER", 4))])
    for name in TABLES[1:4]:
        (before,) = records(exported(table, name))
        (pair,) = records(exported(table, name, fasta=tmp_path / "fasta"))
        assert (pair["proteins1"], pair["genes1"], pair["genes2"]) == ("ONE", "one", "")
        assert (pair["descriptions1"], pair["descriptions2"]) == ("First, of two", "'=Second")
        assert list(pair).index("genes1") == list(before).index("contaminant") + 1
    (match,) = records(exported(table, "csms", fasta=tmp_path / "fasta"))
    assert list(match.items())[-2:] == [("genes2", "one"), ("descriptions2", "First, of two")]


def test_a_link_is_adjacent_if_all_its_matches_are_and_needs_two_copies_if_one_does():
    def flags(*seconds):
        """The first peptide covers residues 8 to 18."""
        made = [crosslink(10, at, sequence2=text, site2=str(site)) for text, site, at in seconds]
        (pair,) = records(exported(table_of(made), "residue-pairs"))
        return pair["adjacent"], pair["two_copies"]

    following, apart, overlapping = ("GRAKR", 4, 22), ("AKR", 2, 22), ("ERGRAKR", 6, 22)
    assert flags(following) == ("true", "false")
    assert flags(following, apart) == ("false", "false")
    assert flags(apart, overlapping) == ("false", "true")
    assert flags(("AAKPEPTIDER", 3, 10)) == ("false", "true")
