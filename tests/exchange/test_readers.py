"""Other engines' results, written out here by the formats' descriptions."""

import gzip
import subprocess
import sys

import pytest

from tests.exchange.samples import exported, judged, read, records
from xlchain.errors import XlchainError
from xlchain.exchange.readers.recognition import main_score
from xlchain.formats.tables.csm import csms_of

PEPXML = """<msms_pipeline_analysis><msms_run_summary base_name="C:\\data\\run 1.mzML">
<search_summary search_engine="Other" search_id="1">
<aminoacid_modification aminoacid="C" massdiff="57.0215" mass="160.0307" variable="N"/>
</search_summary>
<spectrum_query spectrum="s.7.7.3" start_scan="7" precursor_neutral_mass="1500" assumed_charge="3">
<search_result>{}</search_result></spectrum_query></msms_run_summary></msms_pipeline_analysis>"""
PAIR = """<search_hit hit_rank="1" peptide="-" protein="-" xlink_type="xl">
<xlink identifier="BS3" mass="138.0681">
<linked_peptide peptide="GKR" protein="rev_P1"><alternative_protein protein="P2 a protein"/>
<xlink_score name="link" value="2"/><xlink_score name="score" value="3"/></linked_peptide>
<linked_peptide peptide="MAGKLLER" protein="ONE"><modification_info mod_nterm_mass="43.0184">
<mod_aminoacid_mass position="1" mass="147.0354"/></modification_info>
<xlink_score name="link" value="4"/><xlink_score name="score" value="8"/></linked_peptide>
</xlink><search_score name="expect" value="1e-5"/><search_score name="charge" value="9"/>
</search_hit>"""
PLINK = (
    "Order,Title,Charge,Precursor_Mass,Peptide,Linker,Peptide_Mass,Modifications,Score,Proteins\n"
)


def single(data, tmp_path):
    (csm,) = csms_of(read(data, tmp_path))
    return csm


def cells(csm, *names):
    return [csm.text(name) for name in names]


def test_a_pepxml_pair(tmp_path, caplog):
    worse = '<search_hit hit_rank="2" peptide="AAAR" protein="X"/>'
    csm = single(gzip.compress(PEPXML.format(worse + PAIR).encode()), tmp_path)
    assert cells(csm, "run", "scan", "engine", "linker") == ["run 1", "7", "Other", "BS3"]
    assert cells(csm, "peptide1", "site1", "partial1") == ["[Acetyl]-M[Oxidation]AGKLLER", "4", "8"]
    assert cells(csm, "sequence2", "proteins2", "decoy2") == ["GKR", "P2", "false"]
    assert cells(csm, "score", "expect", "charge", "engine_charge") == ["5.0", "1e-5", "3", "9"]
    assert "have no positions" in caplog.text


def test_a_score_fills_our_column_only_if_it_fits(tmp_path):
    odd = '<xlink_score name="ion_match" value="4.5"/><xlink_score name="score" value="n/a"/>'
    csm = single(
        PEPXML.format(PAIR.replace('<xlink_score name="score" value="8"/>', odd)), tmp_path
    )
    assert cells(csm, "matches1", "engine_matches1", "engine_partial1") == ["", "4.5", "n/a"]


def test_the_fasta_gives_the_positions_that_a_pepxml_lacks(tmp_path, fasta):
    table = read(PEPXML.format(PAIR), tmp_path)
    (found,) = records(exported(table, "xiview", fasta=fasta), ",")
    assert (found["AbsPos1"], found["AbsPos2"]) == ("4", "")


def test_a_pepxml_loop_with_a_fixed_modification_left_unsaid(tmp_path):
    loop = """<search_hit hit_rank="1" peptide="AKCGKR" protein="DECOY_P" peptide_start_pos="11"
    xlink_type="loop"><xlink identifier="odd" mass="111.1"><xlink_score name="link" value="5"/>
    <xlink_score name="link" value="2"/></xlink></search_hit>"""
    csm = single(PEPXML.format(loop), tmp_path)
    assert cells(csm, "product", "peptide1", "positions1", "positions2", "decoy1", "linker") == [
        *("looplink", "AKC[Carbamidomethyl]GKR", "12", "15", "true", "odd")
    ]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (("GKR", "GXR"), "a residue of unknown mass"),
        (('"link" value="2"', '"x" value="2"'), "no site"),
    ],
)
def test_a_match_that_cannot_be_a_row_is_counted(change, reason, tmp_path, caplog):
    assert read(PEPXML.format(PAIR).replace(*change), tmp_path).lines == []
    assert "left out 1 matches" in caplog.text and reason in caplog.text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (PEPXML.format(PAIR).replace('value="4"', 'value="40"'), "line 5.*outside the peptide"),
        (PEPXML.format(PAIR).replace('mass="138.0681"', 'mass="nan"'), "line 5.*not the mass"),
        (PEPXML.format(PAIR).replace(' assumed_charge="3"', ""), "has no assumed_charge"),
        (PEPXML.format(PAIR)[:-30], "cut short"),
        ('<!DOCTYPE msms_pipeline_analysis [<!ENTITY a "b">]>' + PEPXML.format(""), "DOCTYPE"),
        (PLINK + "1,t,3,9,AKR(2)-,DSS,9,null,0.1,P(1)/\n", "line 2.*not a peptide"),
        (PLINK + "1,t,3,nan,AKR,DSS,9,null,0.1,P/\n", "line 2.*Precursor_Mass is 'nan'"),
        (PEPXML.format(PAIR).replace("138.0681", "7000"), "impossible mass"),
        (PLINK + "1,t,3\n", "line 2.*3 cells for 10 columns"),
        ("Order,Peptide,Modifications,Proteins\n", "pLink table, but has no column Title"),
        ("Raw file\tSequence1\n", "MaxLynx table, but has no column Scan number"),
        (">P\nMKR\n", "holds protein sequences"),
    ],
)
def test_bad_input_is_named(data, message, tmp_path):
    with pytest.raises(XlchainError, match=message):
        read(data, tmp_path)


def test_a_broken_reference_in_mzid_is_named(tmp_path):
    data = exported(judged(), "mzid").replace(b'<Peptide id="peptide_1"', b'<Peptide id="other"')
    with pytest.raises(
        XlchainError, match=r"line \d+.*'peptide_1', which the file does not define"
    ):
        read(data, tmp_path)


def test_plink_products(tmp_path):
    lines = [
        "1,r.1.5.5.3.0.dta,3,1,GKR(2)-AKMR(2),DSS,1018.5826,Oxidation[M](9),1e-3,"
        "a-b(5)-c (9)/d(7)-c(9)/",
        "2,r.6.6.3.0.dta,3,1,AKGKR(2)(4),DSS,697.4355,null,0.01,P(12)(14)/",
        "3,r.7.7.3.0.dta,3,1,GKR(2),DSS,516.3140,null,0.01,P(12)/",
        "4,r.8.8.3.0.dta,3,1,AGR,null,303.1775,null,0.01,P/Q/",
    ]
    pair, loop, mono, linear = csms_of(read(PLINK + "\r\n".join(lines), tmp_path))
    assert cells(pair, "run", "scan", "score", "peptide1") == ["r.1", "5", "3.0", "AKM[Oxidation]R"]
    assert cells(pair, "proteins2", "positions2", "proteins1") == ["a-b;d", "5;7", "c"]
    assert cells(loop, "product", "positions2", "link_mass") == ["looplink", "14", "138.068080"]
    assert cells(mono, "product", "monolink", "positions1") == ["monolink", "water", "12"]
    assert cells(linear, "product", "proteins1") == ["linear", "P;Q"]


@pytest.mark.parametrize(
    ("scores", "score"),
    [
        ({"delta_score": "9", "xi:score": "3", "e-value": "1e-7"}, 3),
        ({"other_score": "9", "kojak_score": "2"}, 2),
        ({"ions": "9", "E-value": "0.01"}, 2),
        ({"ions": "9", "score": "n/a"}, None),
    ],
)
def test_the_score_to_rank_by(scores, score):
    assert main_score(scores) == score


def test_reading_our_own_table_imports_nothing_heavy():
    code = "import sys, xlchain.exchange.reading; print({'numba', 'lxml'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
