"""Protein Prospector's Search Compare tables: made-up rows, and real ones."""

import csv
import gzip

import pytest

from tests.exchange.samples import exported, identities, read
from xlchain.confidence.assess import assess
from xlchain.confidence.settings import FdrSettings
from xlchain.errors import XlchainError
from xlchain.exchange.reading import read_results
from xlchain.formats.tables.csm import csms_of

TABLE = """\
m/z|z|DB Peptide 1|Peptide 1|DB Peptide 2|Peptide 2|Fraction|RT|Spectrum|MSMS Info|Score|\
Score Diff|Start 1|Start 2|Acc #|Acc #|Species|Protein Name|Species|Protein Name
500.1|3|MAGKLLER|(+DSS)-M(Met-loss)AGKLLER|GGKHHR|GGK(+DSS)HHR|a|1.5|1|7|30|9.5|1|8|P1|P2|HUMAN|One|HUMAN|Two
600.1|3|VCKEMTKR|VC(Carbamidomethyl)K(+DSS)EM(Oxidation)TK(Xlink:DSS)R+Incorrect Mono 1Da|\
HHKGGR|HHK(+DSS)GGR|a|2|1|8|9|1|9|30|P1|decoy|HUMAN|One|HUMAN|One
""".replace("|", "\t")
REAL = ["mad2_dsg_hcd.txt.gz", "mad2_dsg_etd.txt.gz"]


def test_a_link_at_the_n_terminus_after_loss_of_methionine(tmp_path):
    csm, _ = csms_of(read(TABLE, tmp_path))
    names = ("peptide1", "site1", "positions1", "positions2", "score", "rt", "scan", "linker")
    assert [csm.text(name) for name in names] == [
        *("AGKLLER", "1", "2", "10", "9.5", "90.0", "7", "DSS")
    ]


def test_a_decoy_is_tied_to_its_target_and_a_monolink_has_its_mass(tmp_path):
    _, csm = csms_of(read(TABLE, tmp_path))
    assert csm.text("peptide1") == "VC[Carbamidomethyl]KEM[Oxidation]TK[+156.078644]R"
    assert [csm.text(name) for name in ("proteins2", "decoy1", "decoy2")] == [
        "DECOY_P1",
        "false",
        "true",
    ]


def test_a_damaged_row_is_named(tmp_path):
    with pytest.raises(XlchainError, match=r"line 2.*is not GGKHHR"):
        read(TABLE.replace("GGK(+DSS)", "GK(+DSS)"), tmp_path)


@pytest.mark.parametrize("name", REAL)
def test_a_real_table_is_read_whole_and_written_as_pepxml(name, reference, tmp_path, schema_errors):
    path = reference / "data/prospector" / name
    with gzip.open(path, "rt") as lines:
        header, *rows = csv.reader(lines, delimiter="\t")
    theirs = [dict(zip(header, row, strict=True)) | {"decoy": "decoy" in row} for row in rows]
    spectra = {
        (row["Fraction"], row["RT"], row.get("Spectrum"), row["MSMS Info"]): row for row in theirs
    }
    table = read_results(path)
    ours = list(csms_of(table))
    assert len(ours) == len(spectra)
    assert sum(csm.is_decoy for csm in ours) == sum(row["decoy"] for row in spectra.values())
    for csm in ours:
        measured = (csm.number("precursor_mz") - 1.007276) * csm.number("charge")
        measured -= 1.00335 * csm.number("isotope_error")
        assert measured == pytest.approx(csm.number("calculated_mass"), rel=25e-6)
    part = type(table)(table.name, table.metadata, table.columns, table.lines[::10])
    data = exported(assess([part], FdrSettings()), "pepxml", all=True)
    assert identities(read(data, tmp_path)) == identities(part)
    assert all("'search_engine'" in e for e in schema_errors(data, "pepXML_v122_modified.xsd"))
