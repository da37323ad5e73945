"""pLink's versions and tables, and what a spreadsheet leaves of them. The rows are made up."""

import gzip
import logging

import pytest

from tests.exchange.samples import exported, read, records
from xlchain.errors import XlchainError
from xlchain.formats.tables.csm import csms_of

PAIR = "LLSAKYNPQWVR(5)-FVEHKSTGAIDR(5)"
UNFILTERED = (
    "Order,Title,Charge,Precursor_MH,Peptide_Type,Peptide,Peptide_MH,Modifications,Refined_Score,"
    "SVM_Score,Score,E-value,Target_Decoy,Q-value,Proteins,Protein_Type\n"
    f"1,r.1.1.3,3,2971.579,3,{PAIR},2971.579,null,80,2.5,1e-9,1,2,0,P1(27)-P2(27)/,2\n"
    f"2,r.2.2.3,3,2971.579,3,{PAIR},2971.579,null,9,-1,0.7,1,1,0.5,P1(27)-REV_P1(27)/,1\n"
    "3,r.3.3.3,3,2971.579,3,RVWQPNYKASLL(8)-FVEHKSTGAIDR(5),2971.579,null,8,-2,0.9,1,1,0.6,,2\n"
)
PEPTIDES = (
    "Peptide_Order,Peptide,Peptide_Mass,Modifications,Proteins,Protein_Type\n"
    ",Spectrum_Order,Title,Charge,Precursor_Mass,Evalue,Score\n"
    f"1,{PAIR},2971.579,null,P1(27)-P2(27)/,Inter-Protein\n"
    ",1,r.1.1.3.0.dta,3,2971.579,1.0e+000,1.0e-005\n"
    ",2,r.2.2.4.0.dta,4,2971.579,1.0e+000,1.0e-002\n"
)


def spectra_table(*scores, proteins="P1(27)-P2(27)/", coverage=True):
    header = (
        "Order,Title,Charge,Precursor_Mass,Peptide,Linker,Peptide_Mass,Modifications,Score,Proteins"
    )
    rows = (
        f"{n},r.{n}.{n}.3.0.dta,3,2971.5799,{PAIR},DSS,2971.5789,null,{score},{proteins}"
        + ",0.9,0.8" * coverage
        for n, score in enumerate(scores, start=1)
    )
    return "\n".join([header + ",Alpha_Seq_Coverage,Beta_Seq_Coverage" * coverage, *rows]) + "\n"


def column(table, name):
    return [csm.text(name) for csm in csms_of(table)]


@pytest.mark.parametrize(
    ("scores", "coverage", "version", "ours"),
    [
        ((0.998, 0.31), True, 3, [0.998, 0.31]),
        ((0.31, 0.998), True, 3, [0.31, 0.998]),
        ((1e-9, 0.1), True, 2, [9, 1]),
        ((0.01, 0.1), False, 2, [2, 1]),
    ],
)
def test_the_better_match_gets_the_higher_score(scores, coverage, version, ours, tmp_path, caplog):
    with caplog.at_level(logging.INFO):
        table = read(spectra_table(*scores, coverage=coverage), tmp_path)
    assert list(map(float, column(table, "score"))) == ours
    assert f"read as pLink {version}" in caplog.text


def test_the_unfiltered_table_brings_its_decoys(tmp_path):
    table = read(UNFILTERED, tmp_path)
    decoys = [[s.peptide.sequence for s in csm.sides if s.decoy] for csm in csms_of(table)]
    assert decoys == [[], ["FVEHKSTGAIDR"], ["RVWQPNYKASLL"]]
    assert column(table, "proteins2")[:2] == ["P2", "DECOY_P1"]
    assert set(column(table, "link_mass")) == {"138.068080"}
    assert column(table, "score")[0] == "9.0"


def test_the_table_of_peptides_gives_a_row_for_each_spectrum(tmp_path):
    table = read(PEPTIDES, tmp_path)
    assert [column(table, name) for name in ("scan", "charge", "score", "positions2")] == [
        *(["1", "2"], ["3", "4"], ["5.0", "2.0"], ["27", "27"])
    ]


@pytest.mark.parametrize(
    ("proteins", "names"),
    [
        ("Histone H3(27)-Histone H4(27)/", ["Histone_H3", "Histone_H4"]),
        ("P1 first(27)-P2 second(27)/", ["P1", "P2"]),
        ("Arp2/3(27)-HLA-A(27)/", ["Arp2/3", "HLA-A"]),
        ("a;b(27)-c(1)x(27)/", ["a;b", "c(1)x"]),
        ("REV_HV1H2(27)-RAN_HUMAN(27)/", ["REV_HV1H2", "RAN_HUMAN"]),
    ],
)
def test_each_protein_stays_one_target(proteins, names, tmp_path):
    table = read(spectra_table(0.9, proteins=proteins), tmp_path)
    for each in (table, read(exported(table, "csms"), tmp_path)):
        (csm,) = csms_of(each)
        assert [(s.proteins, s.decoy) for s in csm.sides] == [((name,), False) for name in names]


def german(text):
    cells = (line.split(",") for line in text.splitlines())
    lines = (";".join(c if "dta" in c else c.replace(".", ",") for c in row) for row in cells)
    return "\r\n".join(lines).encode("utf-8-sig")


SAVED_AGAIN = {
    "semicolons and decimal commas": german,
    "tabs in UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "quotes": lambda text: "\n".join(
        '"' + '","'.join(line.split(",")) + '"' for line in text.splitlines()
    ),
    "3.0 for 3": lambda text: text.replace("dta,3,", "dta,3.0,"),
    "an empty cell for null": lambda text: text.replace("null", ""),
    "pandas's index": lambda text: "," + text.rstrip().replace("\n", "\n0,"),
    "lower case": lambda text: text.partition("\n")[0].lower() + "\n" + text.partition("\n")[2],
    "a hint and empty rows": lambda text: "sep=,\n" + text + ",,,,,,,,,,,\n",
}


@pytest.mark.parametrize("how", SAVED_AGAIN)
def test_a_table_saved_again_gives_the_same_rows(how, tmp_path):
    text = spectra_table(0.998, 0.31)
    assert read(SAVED_AGAIN[how](text), tmp_path).lines == read(text, tmp_path).lines


def test_a_gene_that_became_a_date_is_reported(tmp_path, caplog):
    table = read(spectra_table(0.9, proteins="7-Sep(27)-P2(27)/"), tmp_path)
    assert "7-Sep, look as if a spreadsheet" in caplog.text
    assert records(exported(table, "csms"))[0]["proteins1"] == "7-Sep"


def test_a_real_table_sorted_anew_keeps_its_version(reference, tmp_path):
    path = reference / "data/library-dss/reference/plink2_R1_crosslinked_spectra.csv.gz"
    header, *lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    one, other = (
        read("\n".join([header, *rows]), tmp_path) for rows in (lines[::9], lines[::9][::-1])
    )
    assert sorted(column(one, "score")) == sorted(column(other, "score"))
    assert max(map(float, column(other, "score"))) > 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Protein_Order,Protein,Unique_Peptide_Number\n", r"pLink's table of sites.*spectra\.csv"),
        ("Kojak version 2\nScan Number\tPeptide #1\tLinked AA #1\n", r"Kojak's text.*\.pep\.xml"),
        ("Sequence A\tSequence B\tXlinkX Score\n", "XlinkX's table.*mzIdentML"),
        ("SpecId\tLabel\tScanNr\n", "Percolator"),
        ("Fraction\tDB Peptide\tAcc #\n", "Prospector's report of linear.*Crosslinked Peptides"),
        ("<xquest_results/>", "xQuest.*IDFileConverter"),
        (b"PK\x03\x04", r"\.xlsx.*plain text"),
    ],
)
def test_what_cannot_be_read_is_called_by_its_name(text, message, tmp_path):
    with pytest.raises(XlchainError, match=message):
        read(text, tmp_path)
