"""Labels, mass shifts, metals and unknown partners are exported with their mass, or left out."""

import logging
import re

import pytest

from tests.exchange.mzid import rules as mzid_rules
from tests.exchange.samples import exported, judged, read, records, row, second_look_rows
from xlchain.chemistry.masses import RESIDUES, WATER, neutral_mass
from xlchain.chemistry.modifications import find_modification
from xlchain.errors import UsageError
from xlchain.exchange.mzid import terms
from xlchain.exchange.searched import modification_rules
from xlchain.exchange.settings import FORMATS
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.tsv import Metadata

SODIUM = 21.981944
TABLE = judged(second_look_rows())
ROWS = {int(csm.text("scan")): csm for csm in csms_of(TABLE)}
MEASURED = {scan: neutral_mass(csm.number("precursor_mz"), 3) for scan, csm in ROWS.items()}


def without_metal(scan):
    return pytest.approx(MEASURED[scan] - SODIUM * (scan == 7), abs=2e-4)


def weight(text, tag):
    """Of a peptide whose residues have at most one tag each."""
    named = {"ox": "Oxidation", "cm": "Carbamidomethyl"}
    mass = WATER
    assert re.fullmatch(rf"(?:[A-Z.](?:{tag})?)+", text)
    for letter, added in re.findall(rf"([A-Z.])({tag})?", text):
        name = named.get(added, added[1:-1])
        mass += RESIDUES.get(letter, 0) + (find_modification(name).mass if added else 0)
    return mass


@pytest.mark.parametrize("name", ["mzid", "mzid-1.2", "pepxml", "maxlynx"])
def test_what_we_read_back_is_the_same_product_of_the_same_mass(name, tmp_path):
    back = {int(csm.text("scan")): csm for csm in csms_of(read(exported(TABLE, name), tmp_path))}
    assert set(back) == set(range(1, 9)) - ({4} if name == "mzid-1.2" else set())
    for scan, csm in back.items():
        assert (csm.product, csm.text("linker")) == (ROWS[scan].product, "DSS")
        assert csm.number("calculated_mass") == without_metal(scan)
        assert abs(csm.number("mass_error_ppm")) < 0.1
        assert csm.text("adduct") == ROWS[scan].text("adduct")
        ours, theirs = (
            sorted((s.peptide.sequence, s.site, round(s.peptide.mass, 3)) for s in each.sides)
            for each in (ROWS[scan], csm)
        )
        assert ours == theirs


def test_a_metal_is_no_mass_error(schema_errors):
    mzid, pepxml = exported(TABLE, "mzid"), exported(TABLE, "pepxml")
    for item in mzid_rules.parsed(mzid).iter("SpectrumIdentificationItem"):
        calculated, measured = (
            item.get(f"{k}MassToCharge") for k in ("calculated", "experimental")
        )
        assert float(calculated) == pytest.approx(float(measured), abs=1e-5)
    hits = list(mzid_rules.parsed(pepxml).iter("search_hit"))
    assert len(hits) == 8 and all(abs(float(hit.get("massdiff"))) < 1e-4 for hit in hits)
    assert schema_errors(mzid, "mzIdentML1.3.0.xsd") == []


@pytest.mark.parametrize(
    ("name", "scan", "peptide", "link"),
    [
        ("xiview", "ScanNumber", "PepSeq", "CrossLinkerModMass"),
        ("xifdr", "scan", "peptide", "crossLinkerModMass"),
    ],
)
def test_xi_peptides_add_up(name, scan, peptide, link):
    found = records(exported(TABLE, name, product=FORMATS[name].products), ",")
    assert len(found) == (7 if name == "xiview" else 5)
    for line in found:
        texts = filter(None, (line[f"{peptide}1"], line[f"{peptide}2"]))
        mass = sum(weight(text, r"ox|cm|\([-\d.]+\)") for text in texts) + float(line[link])
        assert mass == without_metal(int(line[scan]))
        if name == "xiview":
            assert float(line["CalcMz"]) == pytest.approx(float(line["ExpMz"]), abs=1e-5)


def test_xquest_peptides_add_up():
    tag = r"\[[-+\d.]+\]|\((?:[^()]|\([^()]*\))+\)"
    hits = list(mzid_rules.parsed(exported(TABLE, "xquest")).iter("search_hit"))
    assert len(hits) == 8
    for scan, hit in enumerate(hits, start=1):
        mass = sum(weight(text, tag) for text in (hit.get("seq1"), hit.get("seq2")) if text)
        mass += float(hit.get("xlinkermass")) * (hit.get("type") != "monolink")
        assert mass == without_metal(scan)
        assert float(hit.get("Mr")) == pytest.approx(MEASURED[scan], abs=2e-4)


EXCHANGE = ("mzid", "mzid-1.2", "pepxml", "xiview", "xifdr", "maxlynx", "xquest")


@pytest.mark.parametrize("name", [*EXCHANGE, "residue-pairs", "monolinks", "pymol"])
def test_an_unknown_partner_is_left_out_and_counted(name, caplog):
    with caplog.at_level(logging.INFO):
        assert b"1138.5" not in exported(TABLE, name, all=True)
    assert re.search(r"left out: .*1 unknownpartner", caplog.text)
    with pytest.raises(UsageError, match="cannot hold unknownpartner"):
        exported(TABLE, name, product="unknownpartner")


def test_no_other_format_takes_an_unknown_partner():
    assert [name for name, each in FORMATS.items() if "unknownpartner" in each.products] == ["csms"]


@pytest.mark.parametrize("name", ["mzid", "pepxml", "xiview", "xifdr", "residue-pairs"])
def test_a_short_partner_keeps_all_its_places(name, tmp_path):
    places = {"proteins2": "P1;P2;P2", "starts2": "20;7;90", "positions2": "21;8;91"}
    data = exported(judged([row(1, "crosslink", ("MAGKLLER", 4), ("FKR", 2), **places)]), name)
    if name in ("mzid", "pepxml"):
        (csm,) = csms_of(read(data, tmp_path))
        found = {"proteins": csm.text("proteins2"), "positions": csm.text("positions2")}
    else:
        (found,) = records(data, "\t" if name == "residue-pairs" else ",")
    assert "P1;P2;P2" in found.values() and {"20;7;90", "21;8;91"} & set(found.values())


@pytest.mark.parametrize(("proteins", "is_pair"), [("P2;P2", True), ("P2;P3", False)])
def test_a_short_partner_of_several_proteins_founds_no_protein_pair(proteins, is_pair):
    places = {"proteins2": proteins, "starts2": "20;7", "positions2": "21;8"}
    table = judged([row(1, "crosslink", ("MAGKLLER", 4), ("FKR", 2), **places)])
    mzid = exported(table, "mzid").decode()
    assert terms.FDR["residue-pair"].accession in mzid
    assert (f'"{terms.FDR["protein-pair"].accession}"' in mzid.partition("<DataColl")[2]) == is_pair
    assert len(records(exported(table, "protein-pairs"))) == is_pair


def test_the_table_of_csms_holds_an_unknown_partner():
    (found,) = records(exported(TABLE, "csms", product="unknownpartner"))
    assert (found["peptide1"], found["partner_mass"]) == ("MAGK[+1138.568080]LLER", "1000.5")


def test_a_fixed_modification_that_a_peptide_lacks_is_listed_as_variable():
    def cysteine(table):
        root = mzid_rules.parsed(exported(table, "pepxml"))
        return root.find(".//aminoacid_modification[@aminoacid='C']").get("variable")

    assert (cysteine(judged()), cysteine(TABLE)) == ("N", "Y")


def test_a_search_with_15n_lists_its_labels():
    rules = modification_rules(Metadata().plus_step("DigestXL", {"fixed-mod": ["15N"]}), (), ())
    assert {rule.residues: rule.modification.tag for rule in rules}["W"] == "Label:15N(2)"
