"""xiVIEW, xiFDR, MaxLynx, xQuest and the viewers' scripts."""

import gzip
import logging
import re

import pytest

from tests.exchange.mzid.rules import parsed
from tests.exchange.samples import (
    AMMONIA_LINK,
    WATER_LINK,
    empty,
    exported,
    identities,
    judged,
    only,
    read,
    records,
    row,
)
from xlchain.exchange.maxlynx.columns import COLUMNS

PAIR = ("MAGKLLER", 4), ("GGKHHR", 3)


def cells(record, *names):
    return [record[name] for name in names]


def test_xiview_rows():
    assert len(records(exported(judged(), "xiview"), ",")) == 8
    data = exported(judged(), "xiview", product="crosslink,monolink,linear")
    found = {int(r["ScanNumber"]): r for r in records(data, ",")}
    assert set(found) == {*range(1, 9), 12, 13, 14}
    assert cells(found[5], "PepSeq1", "Protein1", "PepPos1", "LinkPos1", "AbsPos1", "Decoy1") == [
        *("VCcmKEMoxTR", "ONE;TWO", "9;14", "3", "11;16", "FALSE;FALSE")
    ]
    assert cells(found[5], "PeakListFileName", "ScanId", "CrossLinkerModMass") == [
        *("a.mzML", "controllerType=0 controllerNumber=1 scan=5", "138.068080")
    ]
    assert cells(found[12], "PepSeq1", "PepSeq2", "FragmentTolerance") == [
        *("GGK(156.07864)HHR", "", "20 ppm")
    ]
    assert all(re.fullmatch(r"[A-Za-z0-9:.()-]*", r["PepSeq2"]) for r in found.values())


def test_xiview_points_into_an_mgf_by_index():
    table = judged([row(7, "crosslink", *PAIR, spectrum_id="a title")], runs=())
    (found,) = records(exported(table, "xiview"), ",")
    assert cells(found, "PeakListFileName", "ScanId", "ScanNumber") == ["a.mgf", "6", "7"]


def test_xifdr_holds_decoys_and_rejected_cross_links():
    found = {int(r["scan"]): r for r in records(exported(judged(), "xifdr"), ",")}
    assert set(found) == {*range(1, 9), 90, 91}
    assert cells(found[90], "is decoy 1", "is decoy 2", "accession2") == [
        "false",
        "true",
        "REV_TWO",
    ]
    assert cells(found[91], "peptide1", "peptide link 1", "peptide position 1") == [
        *("DDKAGKFR", "6", "16")
    ]


def test_maxlynx_comes_back(tmp_path):
    data = exported(judged(), "maxlynx", all=True)
    assert identities(read(data, tmp_path)) == only(judged(), {*range(1, 15), 90, 91})
    found = {int(r["Scan number"]): r for r in records(data)}
    assert [found[scan]["Crosslink product type"] for scan in (1, 5, 10, 11, 12, 14)] == [
        *("Inter-protein link", "Intra-protein link", "Loop-linked", "Mono- and loop-linked"),
        *("Mono-linked", "Linear"),
    ]
    assert cells(found[5], "Modified sequence1", "Pair of linked residues") == [
        *("_VCKEM(Oxidation (M))TR_", "K11-K26")
    ]
    assert found[6]["Modified sequence1"] == "(Oxidation (M))_MSTKNNR_"
    assert cells(found[90], "Decoy", "Proteins2") == ["+", "REV__TWO"]


def test_maxlynx_tells_two_kinds_of_monolink_from_their_sum(tmp_path):
    both = row(2, "monolink", (f"DDK{WATER_LINK}AGK{AMMONIA_LINK}FR", 3))
    table = judged([row(1, "crosslink", *PAIR), both])
    assert identities(read(exported(table, "maxlynx"), tmp_path)) == identities(table)


def test_maxlynx_own_table_survives_a_round_trip(reference, tmp_path):
    path = reference / "data/library-dss/reference/maxlynx_R3_crosslinkMsms.txt.gz"
    original = gzip.decompress(path.read_bytes())
    theirs, ours = (
        records(original),
        records(exported(read(original, tmp_path), "maxlynx", all=True)),
    )
    assert tuple(theirs[0]) == COLUMNS == tuple(ours[0])
    same = (*COLUMNS[:2], *COLUMNS[3:9], "Decoy", "Crosslink product type", *COLUMNS[16:43])
    assert [cells(r, *same) for r in ours] == [cells(r, *same) for r in theirs]


def test_xquest_hits():
    hits = list(parsed(exported(judged(), "xquest", all=True)).iter("search_hit"))
    found = {hit.get("id"): cells(hit.attrib, "type", "xlinkposition", "prot2") for hit in hits}
    assert len(hits) == 14
    assert found["MAGKLLER-GGKHHR-a4-b3"] == ["xlink", "4,3", "TWO"]
    assert found["MAGKLLER-HHKGGR-a4-b3"] == ["xlink", "4,3", "decoy_TWO"]
    assert found["DDKAGKFR-K3-K6"] == ["intralink", "3,6", ""]
    assert found["GGKHHR-K3-156"] == ["monolink", "3", ""]


@pytest.mark.parametrize("table", [judged, empty])
def test_xquest_meets_its_schema(table, schema_errors, fasta):
    assert schema_errors(exported(table(), "xquest", fasta=fasta), "xQuest_1_0.xsd") == []


def commands(data):
    return [line for line in data.decode().splitlines() if not line.startswith("#")]


def placed(scan, chain1, residue1, chain2, residue2, within_reach=""):
    place = {"chain1": chain1, "residue1": residue1, "chain2": chain2, "residue2": residue2}
    return row(scan, "crosslink", *PAIR, within_reach=within_reach, **place)


def test_scripts_draw_each_mapped_link_once(caplog):
    made = [
        placed(1, "A", "-3", "B", "52A", "true"),
        placed(2, "B", "52A", "A", "-3", "true"),
        placed(3, "A", "7", "A", "90", "false"),
        placed(4, "A", "7", "A", "7"),
        placed(5, "", "", "", ""),
        placed(6, "A;quit", "1", "A", "2"),
    ]
    with caplog.at_level(logging.INFO):
        assert commands(exported(judged(made), "chimerax")) == [
            "distance /A:-3@CA /B:52A@CA color blue radius 0.3 dashes 0",
            "distance /A:7@CA /A:90@CA color red radius 0.3 dashes 0",
        ]
    assert "1 from a residue to itself, 2 with no place in the structure" in caplog.text
    pymol = commands(exported(judged(made), "pymol"))
    assert pymol[0] == (
        r"distance xl_within_reach, polymer and chain A and resi \-3 and name CA, "
        "polymer and chain B and resi 52A and name CA"
    )
    assert "color red, xl_too_long" in pymol


@pytest.mark.parametrize("name", ["pymol", "chimerax"])
def test_scripts_fall_back_on_protein_positions_and_say_so(name, caplog):
    table = judged([row(1, "crosslink", *PAIR, proteins2="x%0Aquit%3Bquit")])
    data = exported(table, name)
    assert re.fullmatch(r"distance .*A\D+4\D.*B\D+10\D.*", commands(data)[0])
    assert b"# ONE is chain A.\n# x_quit_quit is chain B.\n" in data
    assert "has not been through XLDistance" in caplog.text
