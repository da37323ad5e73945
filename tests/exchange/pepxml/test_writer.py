import pytest

from tests.exchange.mzid.rules import parsed
from tests.exchange.samples import DSS, empty, exported, identities, judged, only, read, row, rows
from xlchain.chemistry.linkers import find_linker
from xlchain.errors import UsageError
from xlchain.exchange.selection import concatenated
from xlchain.formats.tables.csm import csms_of

SCHEMA = "pepXML_v122_modified.xsd"
HELD = {*range(1, 9), *range(10, 15)}


def two_linkers():
    dsso = find_linker("DSSO")
    extra = row(20, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), linker=dsso)
    return judged([*rows(), extra], linkers=(DSS, dsso))


@pytest.mark.parametrize("table", [judged, empty, two_linkers])
def test_our_engines_name_is_the_only_schema_error(table, schema_errors, fasta):
    data = exported(table(), "pepxml", fasta=fasta, all=True)
    assert any("XLSearchNC" in error for error in schema_errors(data, SCHEMA))
    assert schema_errors(data.replace(b'"XLSearchNC"', b'"Kojak"'), SCHEMA) == []


def test_every_product_that_it_holds_comes_back(tmp_path):
    table = read(exported(judged(), "pepxml", all=True), tmp_path)
    assert identities(table) == only(judged(), HELD | {90, 91})
    by_scan = {csm.text("scan"): csm for csm in csms_of(table)}
    assert (by_scan["5"].text("proteins1"), by_scan["5"].text("positions1")) == ("ONE;TWO", "11;16")
    assert (by_scan["10"].text("positions2"), by_scan["91"].text("accepted")) == ("21", "false")


def test_masses_describe_the_whole_pair():
    hit = parsed(exported(judged(), "pepxml")).find(".//search_hit[@xlink_type='xl']")
    precursor = float(hit.getparent().getparent().get("precursor_neutral_mass"))
    masses = [float(each.get("calc_neutral_pep_mass")) for each in hit.iter("linked_peptide")]
    assert float(hit.get("calc_neutral_pep_mass")) == pytest.approx(sum(masses) + 138.06808)
    assert float(hit.get("massdiff")) == pytest.approx(0, abs=1e-4)
    complements = [float(each.get("complement_mass")) for each in hit.iter("linked_peptide")]
    assert complements == pytest.approx([precursor - mass for mass in masses])


def test_the_search_is_described():
    summary = parsed(exported(judged(), "pepxml"))[0]
    rules = [dict(each.attrib) for each in summary.iter("specificity")]
    assert rules == [{"sense": "C", "cut": "KR", "no_cut": "P"}, {"sense": "N", "cut": "D"}]
    assert summary.find("cross_linker").get("link_sites") == "Kn"
    fixed = summary.findall(".//aminoacid_modification[@variable='N']")
    assert [(each.get("aminoacid"), each.get("mass")) for each in fixed] == [("C", "160.030649")]


def test_each_linker_has_its_own_summary():
    root = parsed(exported(two_linkers(), "pepxml"))
    found = [(s.get("base_name"), s.find("cross_linker").get("identifier")) for s in root]
    assert found == [("a", "DSS"), ("a", "DSSO"), ("b", "DSS")]


def test_several_engines_stand_side_by_side(tmp_path):
    other = read(exported(judged(), "pepxml").replace(b"XLSearchNC", b"Kojak"), tmp_path)
    data = exported(concatenated([judged(), other]), "pepxml")
    found = [
        (s.get("base_name"), s.find("search_summary").get("search_engine")) for s in parsed(data)
    ]
    assert found == [("a", "Kojak"), ("a", "XLSearchNC"), ("b", "Kojak"), ("b", "XLSearchNC")]
    assert len(read(data, tmp_path).lines) == 2 * len(HELD)


def test_the_date_can_be_fixed(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    assert parsed(exported(judged(), "pepxml")).get("date") == "1970-01-02T00:00:00"
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "soon")
    with pytest.raises(UsageError, match="SOURCE_DATE_EPOCH"):
        exported(judged(), "pepxml")
