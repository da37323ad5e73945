"""The sequences settle what is a decoy, whatever the names say."""

import random
import re

import pytest

from tests.formats.spectra.files import write
from xlchain.formats.fasta import read_fasta
from xlchain.formats.proteins.decoy_names import decoys_among, target_of

_RANDOM = random.Random(1)
ONE, TWO = ("M" + "".join(_RANDOM.choices("ADEFGHKLNPQRSTVWY", k=150)) + "A" for _ in range(2))
SHUFFLED = "".join(_RANDOM.sample(ONE, len(ONE)))
WITHIN_PEPTIDES = re.sub(r"[^KR]+", lambda found: found[0][::-1], ONE)


def targets(folder, *entries):
    text = "".join(f">{name}\n{sequence}\n" for name, sequence in entries)
    return [protein.name for protein in read_fasta([write(folder, text)])]


@pytest.mark.parametrize("name", ["P1_rev", "P1-REVERSED", "rev_P1", "XXX_P1", "##P1", "r1", "P9"])
@pytest.mark.parametrize("step", [1, -1], ids=["target first", "decoy first"])
def test_a_reversal_is_a_decoy_whatever_its_name(name, step, tmp_path):
    assert targets(tmp_path, *[("P1", ONE), (name, ONE[::-1])][::step]) == ["P1"]


@pytest.mark.parametrize(
    ("name", "sequence"),
    [
        ("other", "M" + ONE[:0:-1]),
        ("other", WITHIN_PEPTIDES),
        ("other", re.sub(r"(.)([KR])", r"\2\1", ONE[::-1])),
        ("P1_shuffled", SHUFFLED),
        ("RANDOM_P1", TWO),
    ],
    ids=["methionine kept", "within peptides", "MaxQuant's swap", "shuffled", "random"],
)
def test_other_ways_to_make_a_decoy(name, sequence, tmp_path):
    assert targets(tmp_path, ("P1", ONE), (name, sequence)) == ["P1"]


@pytest.mark.parametrize(
    "name",
    ["REV_HV1H2", "RAN_HUMAN", "Reverse_transcriptase", "Rev_protein", "HIV_Rev", "Random_coil"],
)
@pytest.mark.parametrize("with_decoys", [False, True])
def test_a_real_protein_is_kept_whatever_its_name(name, with_decoys, tmp_path):
    entries = [("P1", ONE), (name, TWO)]
    entries += [(f"REV_{n}", sequence[::-1]) for n, sequence in entries] * with_decoys
    assert targets(tmp_path, *entries) == ["P1", name]


def test_a_shuffle_with_no_mark_is_kept_and_reported(tmp_path, caplog):
    assert targets(tmp_path, ("P1", ONE), ("P2", SHUFFLED)) == ["P1", "P2"]
    assert "in shuffled order" in caplog.text


def test_a_decoy_by_its_name_alone_is_reported(tmp_path, caplog):
    assert targets(tmp_path, ("P1", ONE), ("DECOY_P2", TWO)) == ["P1"]
    assert "for their names alone" in caplog.text


def test_palindromes_and_mutants_are_targets(tmp_path):
    palindrome, swapped = ONE + ONE[::-1], ONE[:9] + ONE[10] + ONE[9] + ONE[11:]
    entries = {"a": palindrome, "b": palindrome, "c": ONE, "d": swapped, "e": "AKLER", "f": "RELKA"}
    assert targets(tmp_path, *entries.items()) == list(entries)


def test_a_result_has_only_names_to_go_by():
    names = {"P1", "P1_rev", "P2_rev", "REV_HV1H2", "RAN_HUMAN", "Reverse_transcriptase"}
    assert decoys_among(names) == {"P1_rev", "P2_rev"}
    assert target_of("sp|REV_P02769|ALBU_BOVIN") == "sp|P02769|ALBU_BOVIN"
