import gzip
import logging
import re
from importlib.resources import files

import pytest
from lxml import etree

from simulator import Settings, simulate
from tests.exchange.mzid import rules as mzid_rules
from tests.exchange.mzid.rules import values
from tests.exchange.samples import (
    PROTEINS,
    WATER_LINK,
    empty,
    exported,
    identities,
    judged,
    only,
    read,
    row,
    rows,
    unjudged,
)
from xlchain.chemistry.linkers import builtin_linkers, find_linker, make_linker
from xlchain.chemistry.masses import formula_mass
from xlchain.chemistry.modifications import named_modifications
from xlchain.exchange.mzid import terms as mzid_terms
from xlchain.exchange.mzid.params import reagent_param
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.tsv import encode_list

SPECTRUM = "BEGIN IONS\nTITLE={spectrum_id}\nPEPMASS={precursor_mz}\nCHARGE=3+\n200 1\nEND IONS\n"
SCHEMAS = {"mzid": "mzIdentML1.3.0.xsd", "mzid-1.2": "mzIdentML1.2.0.xsd"}


def simulated(tmp_path, **settings):
    """The truth of a simulated run as a table, with each precursor's spectra in one row."""
    run = simulate(Settings.clean(seed=1, spectra=12, products={"crosslink": 1}, **settings))
    spectra = {}
    for truth in run.truth:
        spectra.setdefault(truth.analyte, []).append(truth)
    made, linker = [], find_linker(settings["linker"])
    for truth, *others in spectra.values():
        texts = [s.replace("C", "C[Carbamidomethyl]") for s in (truth.sequence1, truth.sequence2)]
        sides = zip(texts, (truth.site1, truth.site2), strict=True)
        cells = {
            f"{name}{n}": value
            for n in "12"
            for name, value in (("proteins", "P"), ("positions", "50"))
        }
        cells |= {"spectrum_id": truth.spectrum_id, "charge": str(truth.charge)}
        cells |= {"precursor_mz": str(truth.precursor_mz), "label": truth.label or ""}
        cells["other_spectra"] = encode_list(each.spectrum_id for each in others)
        made.append(row(truth.scan, "crosslink", *sides, linker=linker, **cells))
    return judged(made, linkers=(linker,), runs=("a",)), str(run.write_mzml(tmp_path / "a.mzML"))


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_schema_is_met(name, schema_errors, fasta):
    assert schema_errors(exported(judged(), name, fasta=fasta), SCHEMAS[name]) == []
    assert schema_errors(exported(unjudged(rows()), name), SCHEMAS[name]) == []


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_cross_link_rules_are_met(name, fasta):
    root = mzid_rules.check(exported(judged(), name, fasta=fasta))
    sequences = {each.get("accession"): each.findtext("Seq") for each in root.iter("DBSequence")}
    assert sequences == PROTEINS | {"DECOY_TWO": None}
    assert [each.get("location") for each in root.iter("SpectraData")] == ["a.mzML", "b.mzML"]


@pytest.mark.parametrize(
    "damage",
    [
        (b'MS:1002510" name="crosslink acceptor" value="1"', b'MS:1002510" value="2"'),
        (b'monoisotopicMassDelta="138.068080"', b'monoisotopicMassDelta="138.07"'),
        (b'value="2.a"', b'value="2.b"'),
    ],
)
def test_the_rules_notice_damage(damage, fasta):
    data = exported(judged(), "mzid", fasta=fasta)
    with pytest.raises((AssertionError, KeyError)):
        mzid_rules.check(data.replace(*damage, 1))


def test_every_product_comes_back(tmp_path):
    table = read(exported(judged(), "mzid"), tmp_path)
    assert identities(table) == identities(judged())
    columns = ("spectrum_id", "proteins1", "positions1", "accepted", "partial1", "linker", "q_csm")
    shared = [next(c for c in csms_of(t) if c.text("scan") == "5") for t in (table, judged())]
    assert [shared[0].text(name) for name in columns] == [shared[1].text(name) for name in columns]


def test_version_1_2_has_no_new_terms_and_says_what_it_leaves_out(tmp_path, caplog):
    with caplog.at_level(logging.INFO):
        data = exported(judged(), "mzid-1.2")
    assert b"MS:10033" not in data
    assert identities(read(data, tmp_path)) == only(judged(), {*range(1, 9), 12, 13, 14, 90, 91})
    assert "2 looplink, 1 noncovalent" in caplog.text
    assert "1 more matches with a further loop link" in caplog.text


def test_thresholds_and_verdicts_stand_at_each_level(fasta):
    root = mzid_rules.parsed(exported(judged(), "mzid", fasta=fasta))
    thresholds = [(p.get("accession"), p.get("value")) for p in root.iterfind(".//Threshold/*")]
    assert thresholds == [(term, "0.01") for term in ("MS:1003337", "MS:1003338", "MS:1002677")]
    items = root.findall(".//SpectrumIdentificationItem")
    assert [item.get("passThreshold") for item in items].count("false") == 4
    assert (values(items[-1], "MS:1003337"), values(items[-1], "MS:1003339")) == (
        ["0.5"],
        ["false"],
    )
    one = root.find(".//ProteinDetectionHypothesis")
    assert "2.a:4:0.00100000:true" in values(one, "MS:1002677")
    assert "1.a:null:0.00100000:true" in values(one, "MS:1002676")
    assert any(value.endswith(":21:0.50000000:false") for value in values(one, "MS:1002677"))


def test_a_monolink_at_the_protein_n_terminus_has_location_zero():
    table = judged([row(6, "monolink", (f"M{WATER_LINK}STK{WATER_LINK}NNR", 1))])
    root = mzid_rules.parsed(exported(table, "mzid"))
    assert [each.get("location") for each in root.iter("Modification")] == ["0", "4"]


def test_etd_and_ms3_spectra_join_their_match(tmp_path, caplog):
    table, spectra = simulated(
        tmp_path, linker="DSSO", activations=("CID", "ETD"), ms3=True, oxidation=0
    )
    data = exported(table, "mzid", spectra=spectra)
    root = mzid_rules.check(data)
    main, further, ms3 = root.iter("SpectrumIdentificationList")
    others = sum(len(csm.items("other_spectra")) for csm in csms_of(table))
    assert len(main) == len(table.lines) and len(further) + len(ms3) == others and len(ms3) > 12
    assert all(values(item, "MS:1003332")[0].endswith(":C") for item in ms3.iterfind("*/*[@rank]"))
    stubs = {
        m.get("monoisotopicMassDelta") for m in root.iter("Modification") if values(m, "MS:1003346")
    }
    assert {"54.010565", "85.982636"} <= stubs
    donor = root.find(".//SearchModification/*[@accession='MS:1002509']/..")
    assert values(donor, "MS:1003390") == ["A:54.010565:ST", "T:85.982636:A", "S:103.993201:A"]
    back = read(data, tmp_path)
    assert [c.items("other_spectra") for c in csms_of(back)] == [
        c.items("other_spectra") for c in csms_of(table)
    ]
    exported(table, "mzid")
    assert f"left out {others} further spectra" in caplog.text


def test_ms3_lists_meet_the_schema(tmp_path, schema_errors):
    table, spectra = simulated(tmp_path, linker="DSSO", activations=("CID", "ETD"), ms3=True)
    assert schema_errors(exported(table, "mzid", spectra=spectra), SCHEMAS["mzid"]) == []


@pytest.mark.parametrize(("given", "named"), [("raw 1.mgf", "raw%201.mgf"), ("1.dat", "a.mgf")])
def test_a_run_is_tied_to_its_file_whatever_its_name(given, named, tmp_path):
    made = row(1, "linear", ("AQEYLLDR",), spectrum_id="t")
    (tmp_path / given).write_text(SPECTRUM.format(**made))
    data = exported(judged([made], runs=("a",)), "mzid", spectra=str(tmp_path / given))
    assert mzid_rules.parsed(data).find(".//SpectraData").get("location") == named


def test_a_lone_etd_spectrum_needs_no_file():
    cells = {"other_spectra": "scan=2", "etd_matches": "9", "ms3_matches": "0"}
    table = judged([row(1, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), **cells)])
    root = mzid_rules.check(exported(table, "mzid"))
    assert root.findall(".//SpectrumIdentificationResult")[1].get("spectrumID") == "scan=2"


def test_a_twin_spectrum_has_the_other_label(tmp_path):
    linker = find_linker("DSS-d0/d12")
    pair = ("MAGKLLER", 4), ("GGKHHR", 3)
    light, heavy = (
        row(scan, "crosslink", *pair, linker=linker, label=label, spectrum_id=label)
        for scan, label in ((1, "light"), (2, "heavy"))
    )
    spectra = tmp_path / "a.mgf"
    spectra.write_text(SPECTRUM.format(**light) + SPECTRUM.format(**heavy))
    table = judged([light | {"other_spectra": "heavy"}], linkers=(linker,), runs=("a",))
    root = mzid_rules.check(exported(table, "mzid", spectra=str(spectra)))
    results = root.findall(".//SpectrumIdentificationResult")
    assert [each.get("spectrumID") for each in results] == ["index=0", "index=1"]
    assert results[1][0].get("calculatedMassToCharge") == heavy["precursor_mz"]
    reagents = root.iterfind(".//Modification/*[@cvRef='XLMOD']")
    assert [each.get("name") for each in reagents] == ["DSS", "DSS-d12"]


def test_a_linker_of_ones_own_keeps_its_name(tmp_path):
    linker = make_linker({"name": "mine <1>", "formula": "C7H8O2", "sites": "K"})
    made = [row(1, "crosslink", ("MAGKLLER", 4), ("GGKHHR", 3), linker=linker)]
    data = exported(judged(made, linkers=(linker,)), "mzid")
    mzid_rules.check(data)
    (found,) = read(data, tmp_path).metadata.linkers()
    assert (found.name, found.mass) == (linker.name, pytest.approx(linker.mass, abs=1e-6))


def test_missing_protein_sequences_are_warned_of(caplog, fasta):
    exported(judged(), "mzid", fasta=fasta)
    assert "no sequence" not in caplog.text
    exported(judged(), "mzid")
    assert "2 proteins, such as ONE, have no sequence" in caplog.text


@pytest.mark.parametrize("name", SCHEMAS)
def test_an_empty_result_lacks_only_the_result_that_the_schema_demands(name, schema_errors):
    (error,) = schema_errors(exported(empty(), name), SCHEMAS[name])
    assert "SpectrumIdentificationList': Missing child" in error


def test_terms_are_those_of_the_vocabularies(reference):
    known = set()
    for name in ("psi-ms.obo", "XLMOD-1.5.4.obo"):
        text = (reference / "schemas" / name).read_text("utf-8")
        known |= set(re.findall(r"(?m)^id: (\S+)\nname: (.+)$", text))
    ours = set()
    for value in vars(mzid_terms).values():
        members = (
            value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ()
        )
        ours |= {each for each in (value, *members) if isinstance(each, mzid_terms.Term)}
    for linker in builtin_linkers():
        param = reagent_param(linker, linker.mass)
        ours.add(re.search(r'accession="(.+?)" name="(.+?)"', param).groups())
    assert len(ours) > 80
    assert {term for term in ours - known if not term[0].startswith("UO:")} == set()


def test_unimod_terms_are_those_of_unimod():
    tables = files("psims.controlled_vocabulary.vendor") / "unimod_tables.xml.gz"
    root = etree.fromstring(gzip.decompress(tables.read_bytes()))
    unimod = {each.get("record_id"): each for each in root.iter("{*}modifications_row")}
    ours = {(t.accession[7:], t.name, formula_mass(f)) for t, f in mzid_terms.REMNANTS.items()}
    ours |= {(str(each.unimod), each.tag, each.mass) for each in named_modifications().values()}
    for number, name, mass in ours:
        assert name == (unimod[number].get("ex_code_name") or unimod[number].get("code_name"))
        assert mass == pytest.approx(float(unimod[number].get("mono_mass")), abs=1e-5)
