"""The files in version1/ are as release 1.0 wrote or read them. Never edit them: they must open."""

import io
import json
import re
from pathlib import Path

import pytest

import xlchain
from tests.tools.results import rows_of
from xlchain.formats.streams import open_input, temporary_file
from xlchain.formats.tables.peptide_table import read_peptide_table
from xlchain.formats.toml import read_linkers
from xlchain_tools.arguments import parse_call
from xlchain_tools.catalogue import all_tools
from xlchain_tools.executable import executable

FILES = Path(__file__).parent / "version1"
TOOLS = {tool.name: tool for tool in all_tools()}


def test_features_json_with_its_traces(tmp_path):
    found = xlchain.read_features(FILES / "features.json")
    assert (found.run, found.fingerprint) == ("tiny", "57392f681d2dadb5")
    assert [step["tool"] for step in found.steps] == ["FeatureFinderXL", "PeakRefine"]
    stored = json.loads((FILES / "features.json").read_bytes())["features"]
    for feature, record in zip(found.features, stored, strict=True):
        assert {name: getattr(feature, name) for name in record} == record
    traces = found.load_traces()[None]
    assert traces.scan_rt[:3].tolist() == [0, 1.5, 3]
    assert (len(traces.mz), traces.mz[1]) == (25, pytest.approx(607.523, abs=0.001))
    assert (traces.first_scan[:2].tolist(), traces.offset[:3].tolist()) == ([2, 4], [0, 2, 25])
    assert traces.intensity[:2].tolist() == [1112, 1048]
    words = [str(FILES / "features.json"), "--max-gap", "2", "-o", str(tmp_path / "again")]
    assert executable(TOOLS["PeakRefine"])(words) == 0
    assert {each.charge for each in xlchain.read_features(tmp_path / "again").features} == {3, 4, 5}


def test_feature_table():
    flat, whole = (xlchain.read_features(FILES / f"features.{end}") for end in ("tsv", "json"))
    assert (flat.run, flat.fingerprint, flat.steps) == (whole.run, whole.fingerprint, whole.steps)
    assert flat.features == whole.features


def test_peptide_table():
    rows = rows_of(FILES / "peptides.tsv")
    with open_input(FILES / "peptides.tsv") as source, temporary_file() as text:
        table = read_peptide_table(source, (), text)
        assert [table.text.cells(row) for row in range(len(table.text))] == rows
    assert [linker.name for linker in table.linkers] == ["DSS", "EDC"]
    assert table.metadata.setting("missed-cleavages") == 1
    assert table.mass.tolist() == pytest.approx([float(row["mass"]) for row in rows], abs=1e-5)
    row = [each["peptide"] for each in rows].index("TAYIAKQR")
    assert table.owners[table.owner[row]] == ["P1", "P;2"]
    assert table.sites[table.length[:row].sum() :][:8].tolist() == [0] * 5 + [0b0111, 0, 0b1000]


def test_csm_table_comes_back_byte_for_byte():
    table, written = xlchain.read_results(FILES / "csms.tsv"), io.BytesIO()
    table.write(written)
    assert written.getvalue() == (FILES / "csms.tsv").read_bytes()
    alpha, beta = list(xlchain.csms_of(table))[1].sides
    assert (alpha.peptide.sequence, alpha.site, beta.positions) == ("AFEKGDTAK", 4, (176,))


@pytest.mark.parametrize("form", ["residue-pairs", "mzid", "html"])
def test_csm_table_goes_through_the_later_steps(form, tmp_path):
    table = xlchain.assess([xlchain.read_results(FILES / "csms.tsv")], xlchain.FdrSettings())
    xlchain.export_results(table, tmp_path / "out", xlchain.ExportSettings(format=form))
    assert b"TNAFTVEADIAQTEDKLR" in (tmp_path / "out").read_bytes()


def test_config():
    words = {"XLSearchNC": "--peptides", "XLSearchCleavable": "--peptides"}
    words |= {"XLDistance": "--structure", "XLPipeline": "--fasta"}
    words |= {"XLSurvey": "--fasta", "XLQuant": "--features"}
    values = {}
    for name, tool in TOOLS.items():
        needed = [words[name], "file"] if name in words else []
        values |= parse_call(tool, [*needed, "--config", str(FILES / "config.toml")]).values
    assert (str(values["mz_tolerance"]), str(values["fragment_tolerance"])) == ("8ppm", "0.5Da")
    assert values.items() >= {
        "max_gap": 4, "linker": ("DSSO",), "missed_cleavages": 2, "isotope_errors": (0, 1),
        "variable_mod": ("Oxidation (M)", "Acetyl (Protein N-term)"), "fallback": False,
        "fdr": 0.05, "level": "protein-pair", "reach": 35, "format": "residue-pairs", "threads": 2,
    }.items()  # fmt: skip


def test_linker_file():
    def masses(remnants):
        return {each.name: round(each.mass, 3) for each in remnants}

    plain, uneven = read_linkers(FILES / "linkers.toml")
    assert (plain.mass, plain.label_shift) == pytest.approx((138.06808, 12.07532), abs=1e-5)
    assert (plain.name, plain.reach, plain.accession) == ("Plain", 30, "XLMOD:02001")
    assert (set(plain.sites_b), set(plain.side_sites)) == ({"K", "N-term"}, set("STY"))
    assert masses(plain.monolinks) == {"water": 156.079, "ammonia": 155.095}
    assert masses(plain.stubs_b) == {"alkene": 54.011, "thiol": 85.983}
    assert (set(uneven.sites_b), uneven.monolink_ends) == ({"D", "E", "C-term"}, "a")
    assert masses(uneven.stubs_a) == masses(uneven.stubs_b) == {"short": 85.053, "long": 111.032}


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("features.json", "PeakRefine NEWER"),
        ("features.tsv", "PeakRefine NEWER"),
        ("peptides.tsv", "XLSearchNC dss.mgf --peptides NEWER"),
        ("csms.tsv", "XLFDR NEWER"),
        ("csms.tsv", "XLDistance NEWER --structure structure.pdb"),
        ("csms.tsv", "XLExport NEWER"),
        ("config.toml", "XLFDR --config NEWER"),
        ("linkers.toml", "DigestXL proteins.fasta --linker NEWER"),
    ],
)
def test_a_newer_version_is_refused_whatever_else_changed(
    name, call, test_data, tmp_path, monkeypatch, capsys
):
    text = re.sub(r'(version(?:=|":| = ))1', r"\g<1>2", (FILES / name).read_text(), count=1)
    newer = tmp_path / name
    newer.write_text(re.sub(r"(?<!-)\b(features|proteins1?|charge|fdr|mass)\b", "renamed", text))
    monkeypatch.chdir(test_data)
    tool, *words = (str(newer) if word == "NEWER" else word for word in call.split())
    assert executable(TOOLS[tool])(words) == 1
    assert capsys.readouterr() == (
        "",
        f"{tool}: error: {newer}: has format version 2, and this xlchain reads up to 1; "
        "install a newer xlchain\n",
    )
