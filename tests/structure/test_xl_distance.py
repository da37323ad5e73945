"""The executable, with several models and with lists of links."""

import csv

import pytest

from tests.structure.models import chain, link, pdb, sequence, table
from xlchain import read_results, write_csms
from xlchain_tools import xl_distance, xl_export, xl_fdr

PROTEINS = {"P": sequence(1), "Q": sequence(2)}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, y in (("far", 40), ("near", 25)):
        chains = {"A": chain(PROTEINS["P"]), "B": chain(PROTEINS["Q"], at=(0, y))}
        (tmp_path / name).write_text(pdb(chains))
    ends = ("P", 20), ("Q", 20)
    rows = [link(PROTEINS, *ends, spectrum_id=name, accepted="true") for name in "ab"]
    write_csms(table(rows), "scored")


def sheet(tmp_path, name):
    return list(csv.DictReader((tmp_path / name).read_text().splitlines(), delimiter="\t"))


def test_the_table_of_residue_pairs_is_measured_on_each_model_and_keeps_its_counts(tmp_path):
    assert xl_export.main(["scored", "--format", "residue-pairs", "-o", "pairs"]) == 0
    words = ["--structure", "far", "--structure", "near", "--ranking-table", "ranks"]
    assert xl_distance.main([*words, "pairs", "-o", "measured"]) == 0
    ranks = [(each["model"], each["within_reach"]) for each in sheet(tmp_path, "ranks")]
    assert ranks == [("near", "1"), ("far", "0")]
    assert xl_export.main(["measured", "--format", "residue-pairs", "-o", "again"]) == 0
    (pair,) = sheet(tmp_path, "again")
    assert (pair["distance"], pair["shortest_model"], pair["csms"]) == ("25.00", "near", "2")


def test_a_list_may_call_a_protein_by_its_gene(tmp_path):
    (tmp_path / "list").write_text("Gene A,Site A,Gene B,Site B\npee,20,Q1,20\n")
    (tmp_path / "fasta").write_text(">P GN=pee\n{P}\n>sp|Q1|Q_BOVIN\n{Q}\n".format(**PROTEINS))
    assert xl_distance.main(["list", "--structure", "far", "--fasta", "fasta", "-o", "out"]) == 0
    assert [row["distance"] for row in read_results("out").rows()] == ["40.00"]


def test_a_list_is_not_taken_for_matched_spectra_nor_overwritten(tmp_path, capsys):
    (tmp_path / "list").write_text("A\t20\tB\t20\n")
    assert xl_fdr.main(["list"]) == 1
    assert xl_distance.main(["list", "--structure", "far", "-o", "list"]) == 2
    assert xl_distance.main(["list", "--structure", "far", "-o", "out"]) == 0
    assert xl_export.main(["out", "--format", "mzid"]) == 2
    assert "comes from a list of links" in capsys.readouterr().err


def test_neither_output_appears_if_one_cannot_be_written(tmp_path):
    words = ["scored", "--structure", "far", "--ranking-table", "ranks", "-o", "absent/out"]
    assert xl_distance.main(words) == 1
    assert not (tmp_path / "ranks").exists()


def test_a_script_draws_a_long_link_of_a_loose_region_in_its_own_colour(tmp_path):
    (tmp_path / "list").write_text("A\t20\tB\t20\n")
    for plddt, colour in (("no", "red"), ("yes", "gray")):  # every B factor is 0
        assert xl_distance.main(["list", "--structure", "far", "--plddt", plddt, "-o", "out"]) == 0
        assert xl_export.main(["out", "--format", "pymol", "-o", "script"]) == 0
        assert f"color {colour}," in (tmp_path / "script").read_text()
