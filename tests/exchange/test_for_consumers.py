"""What the readers of our exports need beyond the schemas. `make consumer-test` asks them too."""

import gzip
import logging

import pytest

from tests.exchange.mzid.rules import parsed, values
from tests.exchange.mzid.test_writer import SPECTRUM
from tests.exchange.samples import exported, judged, read, records, row
from tests.formats.spectra import files
from xlchain.chemistry.linkers import find_linker
from xlchain.formats.tables.csm import csms_of
from xlchain.formats.tables.csm_table import CsmTable

PAIR = ("MAGKLLER", 4), ("GGKHHR", 3)
DSSO = find_linker("DSSO")
PRIDE = "PRIDE's validator"


def with_metadata(table, metadata):
    return CsmTable(table.name, metadata, table.columns, table.lines)


def test_each_spectrum_of_a_group_has_its_role(caplog, fasta):
    table = judged([row(1, "crosslink", *PAIR, other_spectra="scan=2", etd_matches="9")])
    items = parsed(exported(table, "mzid", fasta=fasta)).iter("SpectrumIdentificationItem")
    assert [values(item, "MS:1003332") for item in items] == [["1:P"]] * 4
    assert not caplog.text


def test_gzipped_spectra_are_named_without_their_ending(tmp_path, caplog):
    made = row(1, "crosslink", *PAIR, spectrum_id="t")
    (tmp_path / "a.mgf.gz").write_bytes(gzip.compress(SPECTRUM.format(**made).encode()))
    data = exported(judged([made], runs=()), "mzid", spectra=str(tmp_path / "a.mgf.gz"))
    assert parsed(data).find(".//SpectraData").get("location") == "a.mgf"
    exported(judged([made], runs=()), "xiview", spectra=str(tmp_path / "a.mgf.gz"))
    assert "xiVIEW reads no gzip" in caplog.text


def test_an_enzyme_has_a_term_or_only_a_name():
    table = judged()
    metadata = table.metadata.plus_step("DigestXL", {"enzyme": ["Glu-C", "elastase"]})
    named, unnamed = parsed(exported(with_metadata(table, metadata), "mzid")).iter("Enzyme")
    assert named.find("EnzymeName/cvParam").get("accession") == "MS:1001315"
    assert (unnamed.get("name"), unnamed.find("EnzymeName")) == ("elastase", None)


@pytest.mark.parametrize(
    ("cells", "term", "value"),
    [
        ({"andromeda": "210.5"}, "MS:1002338", "210.5"),
        ({"engine": "Kojak"}, "MS:1003414", "99.0"),
        ({"engine": "pLink"}, "MS:1002545", "99.0"),
    ],
)
def test_a_score_stands_under_a_term_that_pride_keeps(cells, term, value, tmp_path, caplog):
    with caplog.at_level(logging.INFO):
        data = exported(judged([row(1, "crosslink", *PAIR, **cells)]), "mzid")
    assert values(parsed(data).find(".//SpectrumIdentificationItem"), term) == [value]
    assert ("repeats it as xi:score" in caplog.text) == (cells.get("engine") == "pLink")
    assert next(csms_of(read(data, tmp_path))).number("score") == 99


def test_a_second_engines_spectra_are_looked_up(tmp_path, caplog):
    ours = row(1, "crosslink", *PAIR, spectrum_id="a.1.1.3")
    theirs = row(2, "crosslink", *PAIR, spectrum_id="scan=2", spectrum_index="", engine="Kojak")
    path = tmp_path / "a.mgf"
    path.write_text(SPECTRUM.format(**ours) + SPECTRUM.format(**ours | {"spectrum_id": "a.2.2.3"}))
    table = judged([ours, theirs], runs=())
    table = with_metadata(table, table.metadata.plus("run", {"name": "a", "format": "MGF"}))
    results = parsed(exported(table, "mzid", spectra=str(path))).iter(
        "SpectrumIdentificationResult"
    )
    assert [each.get("spectrumID") for each in results] == ["index=0", "index=1"]
    assert PRIDE not in caplog.text


@pytest.mark.parametrize(
    ("made", "kind", "limit"),
    [
        ([{}, {"engine": "Kojak"}], "mzML", "have two results"),
        ([{}], "mzXML", "reads no mzXML"),
        ([{"spectrum_id": "merged=4 frame=7"}], "mzML", "merged from several scans"),
        ([{"spectrum_index": ""}], "MGF", "give the files that were searched"),
        ([{"peptide1": "M[+138.068080#XL2]AGKLLER[#XL2]"}], "mzML", "a further loop link"),
    ],
)
def test_prides_own_limits_are_warned_of(made, kind, limit, caplog):
    table = judged([row(1, "crosslink", *PAIR, **cells) for cells in made], runs=())
    exported(
        with_metadata(table, table.metadata.plus("run", {"name": "a", "format": kind})), "mzid"
    )
    assert any(PRIDE in text and limit in text for text in caplog.messages)


def test_an_ms3_scan_that_lists_two_precursors_is_warned_of(tmp_path, caplog):
    scan = files.spectrum("scan=3", 3, precursors=files.precursor(249.13) + files.precursor())
    scan = scan.replace("<precursorList>", '<precursorList count="2">')
    (tmp_path / "a.mzML").write_text(files.mzml(files.spectrum("scan=2"), scan))
    pair = ("SAMPLEKR", 7), ("GGKHHR", 3)
    made = row(2, "crosslink", *pair, linker=DSSO, spectrum_id="scan=2", other_spectra="scan=3")
    made["precursor_mz"] = "487.923"
    exported(judged([made], linkers=(DSSO,)), "mzid", spectra=str(tmp_path / "a.mzML"))
    assert "such as scan=3, list several precursors" in caplog.text


def test_a_modification_that_pyxlms_lacks_is_warned_of(caplog):
    exported(judged(), "maxlynx")
    assert not caplog.text
    exported(judged([row(1, "crosslink", ("MAGKLLE[Methyl]R", 4), PAIR[1])]), "maxlynx")
    assert "pyXLMS does not know Methyl" in caplog.text


def test_xifdr_finds_a_decoys_mark_after_it_has_shortened_the_name():
    name = "sp|P02769|ALBU_BOVIN"
    cells = {"proteins1": name, "proteins2": f"DECOY_{name}", "decoy2": "true"}
    (found,) = records(exported(judged([row(1, "crosslink", *PAIR, **cells)]), "xifdr"), ",")
    assert found["accession2"] == found["protein_p2"] == "sp|REV_P02769|ALBU_BOVIN"
    assert (found["fdr_group"], found["decoy_p2"], found["link_pos_p1"]) == ("self", "true", "4")


def test_xquest_has_the_settings_that_openms_asks_for():
    settings = parsed(exported(judged(), "xquest")).find("xquest_results").attrib
    wanted = {"enzyme_num": "1", "ntermxlinkable": "1", "AArequired": "K", "ms1tolerance": "10"}
    assert {name: settings[name] for name in wanted} == wanted
