"""Other people's readers get the same peptides and sites from our exports."""

import pytest

from tests.exchange.samples import exported, judged
from xlchain.formats.tables.csm import csms_of

pytestmark = pytest.mark.usefixtures("offline_vocabularies")
PLAIN_PAIRS = {*range(1, 9)}


def expected(scans):
    return {
        int(csm.text("scan")): sorted((s.peptide.sequence, s.site) for s in csm.sides)
        for csm in csms_of(judged())
        if int(csm.text("scan")) in scans
    }


def written(tmp_path, name, **settings):
    path = tmp_path / f"result.{name}"
    path.write_bytes(exported(judged(), name, **settings))
    return str(path)


@pytest.mark.parametrize("name", ["mzid", "mzid-1.2"])
def test_pyteomics_reads_mzid(name, tmp_path, fasta):
    from pyteomics import mzid

    found = {}
    with mzid.MzIdentML(written(tmp_path, name, fasta=fasta)) as reader:
        for result in reader:
            found[int(result["peak list scans"])] = sorted(
                (item["PeptideSequence"], each["location"])
                for item in result["SpectrumIdentificationItem"]
                for each in item.get("Modification", ())
                if "crosslink donor" in each or "crosslink acceptor" in each
            )
    scans = PLAIN_PAIRS | {90, 91} | ({10, 11} if name == "mzid" else set())
    assert {scan: found[scan] for scan in scans} == expected(scans)


def test_pyteomics_reads_pepxml(tmp_path):
    from pyteomics import pepxml

    found = {}
    with pepxml.PepXML(written(tmp_path, "pepxml")) as reader:
        reader.schema_info["lists"] = {*reader.schema_info["lists"], "linked_peptide"}
        for query in reader:
            for linked in query["search_hit"][0].get("xlink", {}).get("linked_peptide", ()):
                found.setdefault(query["start_scan"], []).append(
                    (linked["peptide"], int(linked["xlink_score"]["link"]))
                )
    assert {scan: sorted(ends) for scan, ends in found.items()} == expected(PLAIN_PAIRS)


@pytest.mark.parametrize(
    ("name", "engine", "scans"),
    [
        ("mzid", "mzIdentML", PLAIN_PAIRS | {9, 90, 91}),
        ("mzid-1.2", "mzIdentML", PLAIN_PAIRS | {90, 91}),
        ("xiview", "xiNET/xiVIEW", PLAIN_PAIRS),
        ("maxlynx", "MaxLynx", PLAIN_PAIRS | {9}),
    ],
)
def test_pyxlms_reads(name, engine, scans, tmp_path, fasta):
    from pyXLMS import parser

    result = parser.read(written(tmp_path, name, fasta=fasta), engine=engine, crosslinker="DSS")
    found = {
        csm["scan_nr"]: sorted(
            (csm[f"{end}_peptide"], csm[f"{end}_peptide_crosslink_position"])
            for end in ("alpha", "beta")
        )
        for csm in result["crosslink-spectrum-matches"]
    }
    assert found == expected(scans)
