import pytest

import xlchain as xl
from tests.exchange.samples import exported, judged, read, records, row, unjudged
from xlchain.formats.proteins.contaminants import mark_contaminants

PAIR = ("MAGKLLER", 4), ("GGKHHR", 3)


def marks(table):
    return [csm.flag("contaminant") for csm in xl.csms_of(table)]


def with_partner(scan, proteins, **cells):
    positions = ";".join("10" for _ in proteins.split(";"))
    return row(scan, "crosslink", *PAIR, proteins2=proteins, positions2=positions, **cells)


@pytest.mark.parametrize(
    ("proteins", "is_marked"),
    [
        *((name, True) for name in ("CON__P00761", "contam_sp|P00761|TRYP_PIG", "Cont_P00761")),
        ("sp|Cont_P00761|TRYP_PIG", True),
        ("CON__P1;CON__P2", True),
        ("CON__P02769;sp|P02769|ALBU_BOVIN", False),
        *((name, False) for name in ("CONTACTIN", "Con_A", "sp|P02866|CONA_CANEN")),
    ],
)
def test_a_peptide_that_only_contaminants_hold_is_marked(proteins, is_marked):
    assert marks(mark_contaminants(judged([with_partner(1, proteins)]))) == [is_marked]


def test_a_decoy_is_marked_like_its_target():
    table = judged([with_partner(1, "DECOY_CON__P1", decoy2="true")])
    assert marks(mark_contaminants(table)) == [True]


def test_a_fasta_of_contaminants_is_digested_and_its_names_reach_the_result(tmp_path):
    (tmp_path / "sample").write_text(">ONE\nMAGKLLERAAAAK\n")
    (tmp_path / "lab").write_text(">keratin\nMSTRGGKHHRAAK\n")
    linker = xl.LinkerSettings(linker="DSS")
    xl.digest_fasta(tmp_path / "sample", tmp_path / "out", linker, contaminants=tmp_path / "lab")
    peptides = (tmp_path / "out").read_text()
    assert '##contaminants=["keratin"]' in peptides and "\tkeratin\t" in peptides
    table = unjudged([with_partner(1, "keratin"), with_partner(2, "TWO")])
    metadata = table.metadata.plus("contaminants", ["keratin"])
    table = xl.CsmTable("t", metadata, table.columns, table.lines)
    assert marks(xl.assess([table], xl.FdrSettings())) == [True, False]


@pytest.mark.parametrize("name", ["csms", "peptide-pairs", "residue-pairs", "protein-pairs"])
def test_the_tables_have_the_mark(name, tmp_path):
    (tmp_path / "lab").write_text(">sp|P00761|TRYP_PIG\nMSTRGGKHHRAAK\n")
    made = [
        with_partner(1, "P00761"),
        with_partner(2, "TWO", sequence2="GGKHAR", peptide2="GGKHAR"),
    ]
    settings = xl.ExportSettings(format=name, contaminants=tmp_path / "lab")
    xl.export_results(judged(made), tmp_path / "out", settings)
    assert [r["contaminant"] for r in records((tmp_path / "out").read_bytes())] == ["true", "false"]


def test_another_engines_result_is_marked_too(tmp_path):
    table = read(exported(judged([with_partner(1, "CON__P1")]), "maxlynx"), tmp_path)
    xl.export_results(table, tmp_path / "out")
    assert records((tmp_path / "out").read_bytes())[0]["contaminant"] == "true"


@pytest.mark.parametrize("hide", [False, True])
def test_the_report_can_leave_them_out(hide, tmp_path):
    table = judged([with_partner(1, "CON__P1"), with_partner(2, "TWO")])
    settings = xl.ExportSettings(format="html"), xl.ReportSettings(hide_contaminants=hide)
    xl.export_results(table, tmp_path / "out", *settings)
    page = (tmp_path / "out").read_text()
    assert ("contaminants left out" in page, "CON__P1" in page) == (hide, not hide)
