import gzip
import logging

import pytest

from tests.formats.spectra.files import MGF, mzml, write
from xlchain.errors import XlchainError
from xlchain.formats import fasta
from xlchain.formats.fasta import Protein, read_fasta

CLEAN = ">sp|P1|ONE first protein\nMKWVTFISLL\nLLFSSAYSR\n>two\nGVFRRDTHK\n"
PROTEINS = [
    Protein("sp|P1|ONE", "first protein", "MKWVTFISLLLLFSSAYSR"),
    Protein("two", "", "GVFRRDTHK"),
]
SAME_AS_CLEAN = {
    "clean": CLEAN,
    "lower case": CLEAN.replace("GVFRRDTHK", "gvfrrDthk"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "BOM": CLEAN.encode("utf-8-sig"),
    "joined with BOMs": CLEAN.replace(">", "\ufeff>"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode()),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\n"),
    "spaces and digits": CLEAN.replace("LLFSSAYSR", "   11 LLFSS\xa0AYSR\t19"),
    "alignment gaps": CLEAN.replace("GVFRR", "--GVF-RR"),
    "comments": "; made by us\n" + CLEAN.replace("protein\n", "protein\n;NOTE\n# more\n"),
    "stop": CLEAN.replace("R\n", "R*\n").replace("K\n", "K\n*\n"),
    "header spacing": CLEAN.replace(">two", " > two ").replace("ONE ", "ONE\t"),
    "no last line end": CLEAN.rstrip(),
    "repeated": CLEAN * 2,
    "entry with no sequence": ">nothing\n" + CLEAN,
}


def read(folder, content):
    return read_fasta([write(folder, content)])


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_a_variant_reads_like_the_clean_file(tmp_path, name):
    assert read(tmp_path, SAME_AS_CLEAN[name]) == PROTEINS


def test_unusual_residues_keep_their_places(tmp_path):
    assert read(tmp_path, ">a\nAbJXZ*UOK*\n")[0].sequence == "ABJXZ*UOK"


@pytest.mark.parametrize("name", ["a;b", '"a"', "<script>", "=SUM(A1)", "β-casein", "RAN_HUMAN"])
def test_odd_names_stay_as_they_are(tmp_path, name):
    assert read(tmp_path, f">{name} x\x01y\nPEPK\n") == [Protein(name, "x y", "PEPK")]


def test_an_entry_without_a_name_gets_one(tmp_path):
    assert read(tmp_path, CLEAN + ">\nPEPK\n")[-1].name == "protein_3"


def test_a_name_with_two_sequences_is_told_apart_across_files(tmp_path, caplog):
    first = write(tmp_path, ">a\nPEPK\n>a_2\nAAEK\n", "first")
    second = write(tmp_path, ">a\nPEPR\n>a\nPEPK\n>b\nPEPK\n>a\nPEPR\n>a\nPEPW\n", "second")
    found = [(each.name, each.sequence) for each in read_fasta([first, second])]
    assert found == [
        ("a", "PEPK"),
        ("a_2", "AAEK"),
        ("a_3", "PEPR"),
        ("b", "PEPK"),
        ("a_4", "PEPW"),
    ]
    assert "2 FASTA entries have the name of another" in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        *("DECOY_two", "REV_two", "rev_two", "REV__two", "DECOY1", "Reverse_two", "XXX_two"),
        *("rev_sp|P1|ONE", "sp|REV_P1|ONE", "sp|P1_REVERSED|ONE", "DECOY:two", "###REV###two"),
    ],
)
def test_decoys_are_dropped(tmp_path, caplog, name):
    with caplog.at_level(logging.INFO):
        assert read(tmp_path, f"{CLEAN}>{name}\nKHTDRRFVG\n") == PROTEINS
    assert "left out 1 decoys" in caplog.text


def test_real_proteins_called_rev_are_no_decoys(tmp_path):
    names = ["sp|P04618|REV_HV1H2", "REV_HV1H2", "REV1_HUMAN", "Rev-erbA", "Rev", "CAS9"]
    text = "".join(f">{name}\nPEPK\n" for name in [*names, "REV_CAS9"])
    assert [each.name for each in read(tmp_path, text)] == names


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MGF, r"holds spectra \(MGF\), not protein sequences .* swapped"),
        (mzml(), r"holds spectra \(mzML\)"),
        ("{\\rtf1 >a", "save it as plain text"),
        ("MKWVTFISLL\n", "put a line such as >name"),
        (">a MKWVTFISLL\n", "headers but no sequence"),
        (">DECOY_a\nPEPK\n", "only decoys"),
        (">gene\n" + "ACGT" * 30, "DNA or RNA"),
        (CLEAN.rstrip() + CLEAN, "line 5: a header starts in mid-line"),
        (CLEAN + "sp|P3|THREE\nPEPK\n", r"line 6: '\|' is not an amino acid"),
        (CLEAN + "PEPß\n", "line 6: 'ß' is not an amino acid"),
        (">a\n" + "K" * 1_000_001, "line 2: a sequence has over 1,000,000"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(XlchainError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("limit", ["MAX_FASTA_ENTRIES", "MAX_FASTA_BYTES"])
def test_a_file_past_the_limits_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(fasta, limit, 5)
    with pytest.raises(XlchainError, match="keep only the proteins"):
        read(tmp_path, CLEAN * 9)
