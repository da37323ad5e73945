"""Text that is made of letters, and yet is no sequence."""

import pytest

from tests.formats.spectra.files import write
from xlchain.errors import XlchainError
from xlchain.formats import fasta
from xlchain.formats.fasta import read_fasta

ONE, TWO = "MSEQGTRAVLKDEFGHTRLLSAKYNPQWVRGGSTEDAK", "MTDAVRELLGKNPSTWYRFVEHKSTGAIDRQQPNK"


def read(folder, text):
    return read_fasta([write(folder, text)])


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f">P1 kinase,\nalpha isoform\n{ONE}\n", 2),
        (f">P1 kinase\nHomo sapiens\n{ONE.lower()}\n", 2),
        (f">P1 kinase\nisoform\n{ONE}\n", 2),
        (f">P1 PROTEIN\nKINASE ALPHA CHAIN\n{ONE}\n", 2),
        (f">P1\n{ONE}\nP2\n{TWO}\n", 3),
        (f">P1\n{ONE}\nActin\n{TWO}\n", 3),
        (f">P1\n{ONE}\nP2 second protein\n{TWO}\n", 3),
        (f">P1\n{ONE}\nSequence\n", 3),
        (f">P1 kinase,\nPARTIAL\n{ONE}\n", 2),
        (f">P1\n{ONE}\nGAPDH\n{TWO}\n", 3),
    ],
)
def test_words_among_residues_are_reported_with_their_line(text, line, tmp_path, caplog):
    read(tmp_path, text)
    assert f"line {line}: looks like words" in caplog.text


@pytest.mark.parametrize(
    ("sequence", "doubt"),
    [
        ("H-Met-Lys-Trp-Val-Thr-OH", "line 2: looks like three-letter codes"),
        ("MET LYS TRP MSE THR PHE", "line 2: looks like three-letter codes"),
        (f"NH2-{ONE}-COOH", "line 2: seems to name an end group"),
        (f"6xHis-{ONE}", "line 2: seems to name an end group"),
        (f"{ONE}\n{TWO}pSAK", "line 3: seems to name an end group"),
        (f"{ONE}*\n{TWO}", "line 3: may start another protein"),
        (f"{ONE}\n\n{TWO}", "line 4: may start another protein"),
        (f"{TWO}\n{ONE[:25]}\n{TWO}", "line 4: may start another protein"),
    ],
)
def test_other_notations_and_a_lost_header_are_reported(sequence, doubt, tmp_path, caplog):
    read(tmp_path, f">P\n{sequence}\n")
    assert doubt in caplog.text


def test_a_uniprot_header_that_lost_its_mark_is_refused(tmp_path):
    with pytest.raises(XlchainError, match=r"line 3.*keep a header on its > line"):
        read(tmp_path, f">P1\n{ONE}\nsp|P2|TWO_HUMAN two\n{TWO}\n")


@pytest.mark.parametrize(
    "codes", ["Met Lys Trp Val", "MetLysTrpVal", "MET-LYS-TRP-VAL", "met lys\ntrp val"]
)
def test_three_letter_codes_are_read_as_such(codes, tmp_path, caplog):
    assert read(tmp_path, f">P\n{codes}\n")[0].sequence == "MKWV"
    assert "three-letter codes" in caplog.text


def test_residues_on_the_header_line_are_reported(tmp_path, caplog):
    read(tmp_path, f">P1 {ONE}\n{TWO}\n")
    assert "line 1: ends in what looks like residues" in caplog.text


@pytest.mark.parametrize(
    "sequence",
    [
        f"{ONE}\n{TWO}\nAK",
        ONE.lower(),
        f"mhhhhhh{ONE}\n{TWO[:9].lower()}",
        "1 mseqgtravl kdefghtrll sakynpqwvr\n31 ggstedak",
        "MSEQGTRAVL KDEFGHTRLL SAK",
        "ALAK",
        f"MGSSHHHHHH\n{ONE}",
        f"\n{ONE}\n\n{TWO}",
        f"N--{ONE}-A--C",
    ],
)
def test_sequences_as_databases_print_them_raise_no_doubt(sequence, tmp_path, caplog):
    read(tmp_path, f">P\n{sequence}\n")
    assert not caplog.text


@pytest.mark.parametrize(
    "name", ["ecoli_1827.fasta", "human_mitochondria.fasta", "pyrococcus.fasta"]
)
def test_real_proteomes_raise_no_doubt(name, reference, caplog):
    path = reference / "data/fasta" / name
    assert len(read_fasta([path])) == path.read_text().count("\n>") + 1
    assert not caplog.text


def test_a_file_past_its_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(fasta, "MAX_FASTA_ENTRIES", 50)
    with pytest.raises(XlchainError, match="has over 50 entries"):
        read(tmp_path, ">first\nnot! a sequence\n" + f">P\n{ONE}\n" * 60)
