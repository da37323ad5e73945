"""The peptide table as DigestXL writes it, as users edit it, and as other programs save it."""

import csv
import io
import random
import tempfile

import pandas as pd
import pytest

from xlchain.chemistry.linkers import find_linker
from xlchain.chemistry.proforma import Peptide
from xlchain.errors import XlchainError
from xlchain.formats.streams import open_input
from xlchain.formats.tables.peptide_table import read_peptide_table
from xlchain_tools import digest_xl

HEADER = "peptide\tproteins\tstarts\tdecoy\tsites_a\tsites_b\n"
ARRAYS = ("residues", "sites", "length", "mass", "missed_cleavages", "modifications")


@pytest.fixture
def read(tmp_path):
    def read_content(content, linker="DSS"):
        path = tmp_path / "edited.tsv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_input(path) as source, tempfile.TemporaryFile() as text:
            table = read_peptide_table(source, [find_linker(linker)] if linker else [], text)
            return table, [table.text.cells(row) for row in range(len(table.text))]

    return read_content


@pytest.fixture
def written(tmp_path):
    fasta, path = tmp_path / "proteins.fasta", tmp_path / "peptides.tsv"
    fasta.write_text(">é;1\nMKCDEMAKQAAAMRSTKVLLEK\n>two\nSTKVLLEKRQAAAMR\n")
    mods = ["Oxidation (M)", "Acetyl (Protein N-term)", "-0.98 (C-term)"]
    words = [f"--variable-mod={each}" for each in mods]
    assert digest_xl.main([str(fasta), "--linker", "DSS", *words, "-o", str(path)]) == 0
    return path.read_text()


def contents(table):
    owners = [table.owners[number] for number in table.owner]
    return [getattr(table, name).tolist() for name in ARRAYS], owners


def test_masses_and_sites_are_those_of_the_text(read, written):
    table, rows = read(written, None)
    assert table.mass == pytest.approx([float(row["mass"]) for row in rows], abs=1e-5)
    assert table.code_mass[table.residues] == pytest.approx(
        [mass for row in rows for mass in Peptide.parse(row["peptide"]).residue_masses()]
    )
    assert table.sites.tolist() == [
        3 * (str(site + 1) in row["sites_a"].split(";"))
        for row in rows
        for site in range(len(row["sequence"]))
    ]
    assert ["é;1", "two"] in table.owners


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "how",
    [
        {"sep": "\t"},
        {"sep": "\t", "index": False, "lineterminator": "\r\n"},
        {"sep": ",", "index": False, "quoting": csv.QUOTE_ALL},
        {"sep": ";", "index": False, "decimal": ","},
    ],
)
def test_saved_again_by_pandas_or_a_spreadsheet(read, written, how, encoding):
    frame = pd.read_csv(io.StringIO(written), sep="\t", comment="#")
    saved = frame.to_csv(**how).replace("False", "FALSE").encode(encoding)
    assert contents(read(saved)[0]) == contents(read(written)[0])


def test_a_table_written_by_hand(read):
    rows = "PEM[+15.9949]KR\tA\t3.0\t\t4\t\n[UNIMOD:1]-AK[Formula:CH2]K\tA;B\t1; 1\tTrue\t3\t1;3\n"
    table, _ = read(HEADER + rows)
    assert table.mass == pytest.approx([675.3374, 401.2638], abs=1e-4)
    assert table.sites.tolist() == [0, 0, 0, 1, 0, 2, 0, 3]
    assert len(read(HEADER)[0].mass) == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("PEXK\tA\t1\tfalse\t4\t4", "unknown residue"),
        ("pekk\tA\t1\tfalse\t4\t4", "unknown residue"),
        ("PEM(ox)K\tA\t1\tfalse\t4\t4", "unknown residue"),
        ("PÉK\tA\t1\tfalse\t3\t3", "not ProForma"),
        ("PEM[ox]K\tA\t1\tfalse\t4\t4", "cannot be weighed"),
        ("PEM[OxidationK\tA\t1\tfalse\t4\t4", "not ProForma"),
        ("PE[+1][Methyl]M[Oxidation]KR-\tA\t1\tfalse\t4\t4", "unknown residue"),
        ("PE[Methyl][+2]K[+1]\tA\t1\tfalse\t4\t4", "outside its peptide"),
        ("PE-[Amidated]K\tA\t1\tfalse\t3\t3", "not ProForma"),
        ("K\tA\t1\tfalse\t1\t1", "2 to 200 residues"),
        ("\tA\t1\tfalse\t\t", "2 to 200 residues"),
        ("PEKK\tA\t1\tfalse\t0\t4", "outside its peptide"),
        ("PEKK\tA\t1\tfalse\tK3\t4", "list of positions"),
        ("PEKK\tA;B\t1\tfalse\t3\t3", "one position for each"),
        ("PEKK\t\t1\tfalse\t3\t3", "one position for each"),
        ("PEKK\tA\t0\tfalse\t3\t3", "list of positions"),
        ("PEKK\tA\t1\tmaybe\t3\t3", "neither true nor false"),
    ],
)
def test_a_bad_row_is_named_by_its_line(read, row, cause):
    with pytest.raises(XlchainError, match=f"edited.tsv.*line 3.*{cause}"):
        read(f"{HEADER}AAKR\tA\t1\tfalse\t3\t3\n{row}\n")


def test_a_terminal_tag_is_not_mistaken_for_one_on_a_residue(read):
    cells = ["[Acetyl]PEK", "AK[Acetyl]PR", "[Formula:C-2[13C2]][+1]-CK[+2]-[+3][+4]"]
    table, _ = read(HEADER + "".join(f"{cell}\tA\t1\tfalse\t1\t1\n" for cell in cells))
    expected = [mass for cell in cells for mass in Peptide.parse(cell).residue_masses()]
    assert table.code_mass[table.residues] == pytest.approx(expected)


def test_tables_that_cannot_be_meant(read, written):
    for content, linker, cause in [
        (written, "DSSO", "digested for DSS"),
        (HEADER, None, "give it with --linker"),
        (HEADER.replace("starts", "start"), "DSS", "starts"),
        (written.replace("M[Oxidation]", "M"), None, "write its modifications in ProForma"),
        (written.removesuffix("##end\n"), None, "cut short"),
        (">protein\nMKR\n", "DSS", "not a peptide table from DigestXL"),
    ]:
        with pytest.raises(XlchainError, match=cause):
            read(content, linker)


def test_random_peptides_are_refused_or_weighed_as_the_rows_will_be(read):
    """The search reads a cell as bytes, and a match's row parses it again: both must agree."""
    draw, accepted = random.Random(0), 0
    pieces = [*"PEKM" * 4, *"[]- ", "[Oxidation]", "[+1.5]", "[Acetyl]-", "-[Amidated]", "[-200]"]
    for _ in range(2500):
        cells = ["".join(draw.choices(pieces, k=draw.randint(2, 6))) for _ in range(2)]
        try:
            table, _ = read(HEADER + "".join(f"{cell}\tA\t1\tfalse\t1\t1\n" for cell in cells))
        except XlchainError:
            continue
        accepted += 1
        peptides = [Peptide.parse(cell.replace(" ", "")) for cell in cells]
        expected = [mass for each in peptides for mass in each.residue_masses()]
        assert table.code_mass[table.residues] == pytest.approx(expected), cells
    assert accepted > 100


def test_damaged_tables_give_a_message_and_no_crash(read, written):
    draw, refused = random.Random(0), 0
    for _ in range(400):
        content = bytearray(written.encode())
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content))
            content[at : at + draw.randint(0, 3)] = draw.choice(
                [b"", b"\t", b"\n", b";", b"[", b"-", b"\xff", b"999", b'"', b"\0", b"%"]
            )
        try:
            read(bytes(content), None)
        except XlchainError:
            refused += 1
    assert 100 < refused < 400
